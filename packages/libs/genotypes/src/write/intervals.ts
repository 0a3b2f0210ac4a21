import type { Job } from "@ldpipe/io";
import type { BatchWriter } from "./write.ts";

/** UCSC BED with four columns and no header: the bases that a2 covers, counted from 0 and without the end. */
export function intervalWriter(job: Job, path: string): BatchWriter {
  const output = job.output(path, { table: "tsv" });
  return {
    write({ variants }) {
      let lines = "";
      for (const variant of variants) {
        const { chrom, pos, id, a2 } = variant;
        if (pos === 0) job.report.drop("variant", "no_position", variant);
        else lines += `${chrom}\t${pos - 1}\t${pos - 1 + (/^[ACGTN]+$/i.test(a2) ? a2.length : 1)}\t${id}\n`;
      }
      return output.write(lines);
    },
  };
}
