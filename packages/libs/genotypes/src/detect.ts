import type { GenotypeOptions } from "@ldpipe/genome";
import {
  DataError,
  headText,
  isStream,
  kindOfPath,
  quote,
  requireText,
  STANDARD_STREAM,
  type Input,
  type Job,
} from "@ldpipe/io";
import { BED_MAGIC, openBed } from "./bed/reader.ts";
import { openPed, PED_ENDING } from "./chip/ped.ts";
import { isReport } from "./chip/report-layout.ts";
import { openReports } from "./chip/reports.ts";
import type { GenotypeFile } from "./file.ts";
import { openPgen } from "./pgen/reader.ts";
import type { GenotypeNeeds } from "./source.ts";
import { GENOTYPE_STREAM } from "./stream/format.ts";
import { openStream } from "./stream/reader.ts";
import { openVcf } from "./vcf/reader.ts";

const PGEN_START = /^6c1b(02|03|04|10|11|20|21)/;
const VCF_START = /^"?##fileformat=VCF|^#CHROM\s+POS\s+ID\s+REF/im;

/** Formats that cannot be read, by their first bytes in hex, with the way out. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^42434602/, "a BCF; pipe it in through `bcftools view`"],
  [/^.{32}6267656e/, "a BGEN file; convert it with `plink2 --bgen FILE ref-first --make-bed`"],
  [/^54424901|^43534901/, "an index; give the file that it belongs to"],
];

/** The ways to open the inputs, one for each file that is read in turn. Final reports are all read together. */
export function openersOf(
  job: Job,
  paths: readonly string[],
  options: GenotypeOptions,
  needs: GenotypeNeeds,
): (() => Promise<GenotypeFile>)[] {
  const files = paths.map(mainFileOf);
  if (
    options.snpMap !== undefined ||
    files.every((path) => path !== STANDARD_STREAM && kindOfPath(path) === "folder")
  ) {
    return [() => openReports(job, paths, options)];
  }
  return files.map((path) => async () => openFile(job, await job.input(path), options, needs));
}

/** Tells a file's format by its content; only a .ped goes by its name. */
async function openFile(job: Job, input: Input, options: GenotypeOptions, needs: GenotypeNeeds): Promise<GenotypeFile> {
  const start = input.head.toString("hex", 0, 20);
  const other = OTHER_FORMATS.find(([magic]) => magic.test(start))?.[1];
  if (other) throw new DataError(`it is ${other}`, { file: input.name });
  if (PGEN_START.test(start) || /\.pgen$/.test(input.name)) return openPgen(job, input, options, needs);
  if (input.head.subarray(0, 2).equals(BED_MAGIC.subarray(0, 2))) return openBed(job, input, needs);
  requireText(input);
  if (isStream(input, GENOTYPE_STREAM)) return openStream(job, input, options, needs);
  if (VCF_START.test(headText(input))) return openVcf(job, input, options, needs);
  if (PED_ENDING.test(input.name)) return openPed(job, input, needs);
  if (isReport(input)) return openReports(job, [input], options);
  throw unknownFormat(input);
}

/** A PLINK file set goes by its prefix or any of its files. */
function mainFileOf(path: string): string {
  if (path === STANDARD_STREAM) return path;
  const kind = kindOfPath(path);
  const ofPrefix =
    kind === "file" || kind === "other" ? undefined : [`${path}.bed`, `${path}.pgen`, `${path}.ped`].find(kindOfPath);
  return (
    ofPrefix ??
    path
      .replace(/\.(bim|fam)$/, ".bed")
      .replace(/\.(pvar(\.zst|\.gz)?|psam)$/, ".pgen")
      .replace(/\.map$/, ".ped")
  );
}

function unknownFormat(input: Input): DataError {
  const [first = ""] = headText(input).split(/[\r\n]/, 1);
  const cause = /^[^#\s]+\t\d+\t/.test(first)
    ? `it starts with a row, ${quote(first)}, and no header; a filter must keep the lines that start with #`
    : `it starts with ${quote(first)}`;
  return new DataError(`expected a VCF, a PLINK .bed or .ped, a final report or a genotype stream, but ${cause}`, {
    file: input.name,
  });
}
