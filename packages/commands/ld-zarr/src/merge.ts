import { defineCommand } from "@ldpipe/cli";
import { mergeStores } from "@ldpipe/ld-store";
import { copyOptions, STORES } from "./options.ts";

export const merge = defineCommand({
  name: "merge",
  summary: "Join the shards of a run, or stores of different chromosomes, into one store",
  details:
    "They may come in any order, and must have the same samples and settings. Shards, from ld-compute --shard, " +
    "must all be there, once each.",
  operands: [STORES],
  options: copyOptions,
  examples: [{ describe: "Join two chromosomes", line: "ld-zarr merge ld.zarr/chr_2 ld.zarr/chr_1 -o joined.zarr" }],
  run: (args, job) => mergeStores(job, args.operands, args.output, args),
});
