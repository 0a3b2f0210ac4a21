import { DataError, quote, type Job } from "@ldpipe/io";
import { firstRepeated, sampleFields } from "../samples.ts";
import type { GenotypeHeader, Sample } from "../source.ts";
import type { BatchWriter } from "../write/write.ts";
import { BED_MAGIC } from "./reader.ts";

/** Writes PREFIX.bed, .bim and .fam. The job publishes all three or none. */
export function bedWriter(job: Job, { samples }: GenotypeHeader, prefix: string): BatchWriter {
  const [fam, bim, bed] = [job.output(`${prefix}.fam`), job.output(`${prefix}.bim`), job.output(`${prefix}.bed`)];
  const oneWord = (text: string, file: string): string => {
    if (!text.includes(" ")) return text;
    job.report.warn(`${prefix}.${file}: spaces in names became underscores, as PLINK's files cannot hold them`);
    return text.replaceAll(" ", "_");
  };

  const famText = samples.map((sample) => `${sampleFields(sample).join("\t")}\n`).join("");
  if (famText.includes(" ")) requireDistinct(samples, prefix);
  fam.append(oneWord(famText, "fam"));
  bed.append(BED_MAGIC);

  return {
    async write({ variants, calls }) {
      let lines = "";
      for (const { chrom, id, cm, pos, a1, a2 } of variants) lines += `${chrom}\t${id}\t${cm}\t${pos}\t${a1}\t${a2}\n`;
      await Promise.all([bim.write(oneWord(lines, "bim")), bed.write(calls)]);
    },
  };
}

/** Samples must not come to share their IDs through losing their spaces. */
function requireDistinct(samples: readonly Sample[], prefix: string): void {
  const ids = new Set(samples.map(({ fid, iid }) => `${fid}\t${iid}`));
  const clash = firstRepeated(Array.from(ids, (id) => id.replaceAll(" ", "_").replace("\t", " ")));
  if (clash) throw new DataError(`two samples would both be ${quote(clash)} in ${prefix}.fam; rename one`);
}
