import { defineCommand, outputOption } from "@ldpipe/cli";
import { describeStore, openStore } from "@ldpipe/ld-store";
import { STORES } from "./options.ts";

export const info = defineCommand({
  name: "info",
  summary: "Describe a store as JSON: its sizes, and how it was made",
  operands: [STORES],
  options: { output: outputOption() },
  examples: [{ describe: "Sizes, settings and chromosomes", line: "ld-zarr info ld.zarr" }],
  async run(args, job) {
    const description = await describeStore(await openStore(job, args.operands));
    job.report.read("variant", description.variants);
    await job.output(args.output).write(`${JSON.stringify(description, undefined, 2)}\n`);
  },
});
