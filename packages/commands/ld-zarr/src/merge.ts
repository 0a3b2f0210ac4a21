import { defineCommand } from "@ldpipe/cli";
import { copyStore } from "@ldpipe/ld-store";
import { copyOptions, STORES } from "./options.ts";

export const merge = defineCommand({
  name: "merge",
  summary: "Join stores of different chromosomes into one",
  details: "They may come in any order, and must have the same samples and settings.",
  operands: [STORES],
  options: copyOptions,
  examples: [{ describe: "Join two chromosomes", line: "ld-zarr merge ld.zarr/chr_2 ld.zarr/chr_1 -o joined.zarr" }],
  run: (args, job) => copyStore(job, args.operands, args.output, args),
});
