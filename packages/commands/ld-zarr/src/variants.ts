import { defineCommand, tableOptions, tableTarget } from "@ldpipe/cli";
import { openStore, writeVariantTable } from "@ldpipe/ld-store";
import { STORES, variantOptions } from "./options.ts";

export const variants = defineCommand({
  name: "variants",
  summary: "List a store's variants, with their frequencies and LD scores",
  operands: [STORES],
  options: { ...tableOptions, ...variantOptions },
  examples: [{ describe: "The variants of one chromosome", line: "ld-zarr variants ld.zarr --region 2" }],
  async run(args, job) {
    await writeVariantTable(job, await openStore(job, args.operands), args, tableTarget(args));
  },
});
