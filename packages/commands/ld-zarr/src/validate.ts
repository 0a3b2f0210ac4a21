import { defineCommand } from "@ldpipe/cli";
import { openStore, validateStore } from "@ldpipe/ld-store";
import { STORES } from "./options.ts";

export const validate = defineCommand({
  name: "validate",
  summary: "Check a store's structure, checksums, values and LD scores",
  details: "Exits with 1 and names each damaged chunk, with the variants that it holds.",
  operands: [STORES],
  options: {},
  examples: [{ describe: "Prove a store whole after copying it", line: "ld-zarr validate ld.zarr" }],
  async run(args, job) {
    const store = await openStore(job, args.operands);
    await validateStore(store, job.report);
    job.report.note(`${store.name} is valid`);
  },
});
