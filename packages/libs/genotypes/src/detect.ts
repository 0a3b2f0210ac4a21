import type { GenotypeOptions } from "@ldpipe/genome";
import { DataError, headText, isStream, kindOfPath, quote, requireText, type Input, type Job } from "@ldpipe/io";
import { BED_MAGIC, openBed } from "./bed/reader.ts";
import type { GenotypeFile } from "./file.ts";
import type { GenotypeNeeds } from "./source.ts";
import { GENOTYPE_STREAM } from "./stream/format.ts";
import { openStream } from "./stream/reader.ts";
import { openVcf } from "./vcf/reader.ts";

/** Formats that cannot be read, by their first bytes in hex, with the way out. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^6c1b(02|03|04|10|11|20|21)/, "a PLINK 2 .pgen; convert it with `plink2 --pfile PREFIX --make-bed`"],
  [/^42434602/, "a BCF; pipe it in through `bcftools view`"],
  [/^.{32}6267656e/, "a BGEN file; convert it with `plink2 --bgen FILE ref-first --make-bed`"],
  [/^54424901|^43534901/, "an index; give the file that it belongs to"],
];

/** Opens one file, telling its format by its content. A PLINK file set goes by its prefix or any of its files. */
export async function openFile(
  job: Job,
  given: string,
  options: GenotypeOptions,
  needs: GenotypeNeeds,
): Promise<GenotypeFile> {
  const path = mainFileOf(given);
  const input = await job.input(path);
  const start = input.head.toString("hex", 0, 20);
  const other = OTHER_FORMATS.find(([magic]) => magic.test(start))?.[1];
  if (other) throw new DataError(`it is ${other}`, { file: input.name });
  if (input.head.subarray(0, 2).equals(BED_MAGIC.subarray(0, 2))) return openBed(job, input, needs);
  requireText(input);
  if (isStream(input, GENOTYPE_STREAM)) return openStream(input, options, needs);
  if (/^"?##fileformat=VCF|^#CHROM\s+POS\s+ID\s+REF/im.test(headText(input)))
    return openVcf(job, input, options, needs);
  throw unknownFormat(input);
}

function mainFileOf(path: string): string {
  const kind = kindOfPath(path);
  if (kind !== "file" && kind !== "other" && path !== "-" && kindOfPath(`${path}.bed`)) return `${path}.bed`;
  return path.replace(/\.(bim|fam)$/, ".bed");
}

function unknownFormat(input: Input): DataError {
  const [first = ""] = headText(input).split(/[\r\n]/, 1);
  const cause = /^[^#\s]+\t\d+\t/.test(first)
    ? `it starts with a row, ${quote(first)}, and no header; a filter must keep the lines that start with #`
    : `it starts with ${quote(first)}`;
  return new DataError(`expected a VCF, a PLINK .bed or a genotype stream, but ${cause}`, { file: input.name });
}
