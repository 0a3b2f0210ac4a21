import { defineCommand, windowOf } from "@ldpipe/cli";
import { counted } from "@ldpipe/io";
import { openLdStream, warnIfThresholded, writeStore } from "@ldpipe/ld-store";
import { narrowingOptions, storeOptions } from "./options.ts";

export const write = defineCommand({
  name: "write",
  summary: "Make a store from LD rows or pairs",
  operands: [
    { name: "STORE", describe: "the folder to make" },
    { name: "INPUT", describe: "an LD row stream or a table of pairs", standardInput: true },
  ],
  options: { ...storeOptions, ...narrowingOptions },
  examples: [
    {
      describe: "Store every pair within 200 kb",
      line: "ld-compute cohort.bed --window-kb 200 --rows | ld-zarr write new.zarr",
    },
  ],
  async run(args, job) {
    const [store, path] = args.operands as [string, string];
    const { kind, source } = await openLdStream(job, await job.input(path), { window: windowOf(args) });
    if (kind === "pairs") {
      job.report.note(
        `a table of pairs leaves out frequencies and variants without a partner, and its largest n ` +
          `(${counted(source.header.sampleSize, "sample")}) stands for the sample size; \`ld-compute --rows\` is better`,
      );
    }
    warnIfThresholded(source, "the store holds 0 for the rest, and says so", job.report);
    await writeStore(job, source, store, { ...args, dtype: args.dtype ?? (kind === "rows" ? undefined : "int16") });
  },
});
