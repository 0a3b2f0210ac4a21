import type { Job } from "@ldpipe/io";
import type { GenotypeHeader } from "../source.ts";
import { sampleLines, wordMaker } from "../write/names.ts";
import type { BatchWriter } from "../write/write.ts";
import { BED_MAGIC } from "./reader.ts";

/** Writes PREFIX.bed, .bim and .fam. The job publishes all three or none. */
export function bedWriter(job: Job, { samples }: GenotypeHeader, prefix: string): BatchWriter {
  const [fam, bim, bed] = [job.output(`${prefix}.fam`), job.output(`${prefix}.bim`), job.output(`${prefix}.bed`)];
  const oneWord = wordMaker(`${prefix}.bim`, job.report);
  fam.append(
    sampleLines(samples, "\t", `${prefix}.fam`, job.report)
      .map((line) => `${line}\n`)
      .join(""),
  );
  bed.append(BED_MAGIC);

  return {
    async write({ variants, calls }) {
      let lines = "";
      for (const { chrom, id, cm, pos, a1, a2 } of variants) lines += `${chrom}\t${id}\t${cm}\t${pos}\t${a1}\t${a2}\n`;
      await Promise.all([bim.write(oneWord(lines)), bed.lend(calls)]);
    },
  };
}
