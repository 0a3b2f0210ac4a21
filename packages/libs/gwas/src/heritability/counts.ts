// M, the number of variants whose heritability is summed, for each annotation.
import { chromKey, hasId, hasPlace, SiteIndex, type Site } from "@ldpipe/genome";
import { DataError, formatNumber, parseNumber, quote, readLines, type Job } from "@ldpipe/io";
import { besideScores, expandPrefix } from "./files.ts";
import { isNumber, readMatrix, sideBySide, type MatrixKind, type VariantMatrix } from "./matrix.ts";
import { addProducts, BASE, type Scores } from "./scores.ts";

/** LDSC counts only variants commoner than this, since rarer ones are poorly tagged. */
const COMMON_MAF = 0.05;
const MAX_COUNT_GAP = 0.01;

export interface CountOptions {
  /** The counts themselves, one for each annotation. */
  readonly m?: readonly number[];
  /** Counts rare variants too. */
  readonly mAll?: boolean;
  readonly annot?: readonly string[];
  /** Frequencies of the annotated variants. */
  readonly freq?: readonly string[];
}

/** Sums over the counted variants. */
export interface Overlaps {
  readonly variants: number;
  readonly sums: readonly number[];
  /** Of the product of two annotations. */
  product(first: number, second: number): number;
}

export interface Counts {
  readonly m: readonly number[];
  /** Known for several annotations whose values were read. */
  readonly overlaps?: Overlaps;
}

const ANNOTATIONS: MatrixKind = {
  expected: "header that names the annotations",
  isValue: () => true,
  isHeader: (names) => names.length > 0 && !names.some(isNumber) && (names.length > 1 || !/[\s,;]/.test(names[0]!)),
};
const FREQUENCIES: MatrixKind = {
  expected: "column of frequencies: af, MAF or ALT_FREQS",
  isValue: () => false,
  isHeader: (names) => names.some((name) => /^(af|maf|alt_freqs|frq)$/.test(name)),
};

export async function countVariants(job: Job, scores: Scores, options: CountOptions): Promise<Counts> {
  const { names, file } = scores;
  const isPlain = names.length === 1 && names[0] === BASE;
  if (isPlain && options.annot)
    throw new DataError("it has no annotations for --annot; make scores with `ld-score --annot`", { file });
  const stated = options.m ?? (await readLdscCounts(job, scores, options.mAll ? ".l2.M" : ".l2.M_5_50"));
  if (stated && stated.length !== names.length) {
    throw new DataError(`it has ${names.length} columns of scores, but ${stated.length} values of M are given`, {
      file,
    });
  }
  if (isPlain) return { m: stated ?? [countCommon(job, scores, options)] };

  const overlaps = await readOverlaps(job, scores, options);
  if (!overlaps && !stated)
    throw new DataError("its annotations must be counted: give --annot, as it was given to ld-score", { file });
  if (!overlaps) job.report.warn(`${file}: without --annot there are no shares of heritability or enrichments`);
  const odd =
    stated?.findIndex((m, at) => Math.abs(m - (overlaps?.sums[at] ?? m)) > MAX_COUNT_GAP * Math.abs(m) + 1) ?? -1;
  if (odd >= 0) {
    const sides = `M of ${names[odd]} is ${formatNumber(stated![odd]!)}, but its annotation adds up to ${formatNumber(overlaps!.sums[odd]!)}`;
    throw new DataError(`${sides}; the annotations or frequencies are not those behind the scores`, { file });
  }
  return { m: stated ?? overlaps!.sums, overlaps };
}

async function readLdscCounts(job: Job, { paths }: Scores, ending: string): Promise<number[] | undefined> {
  if (!paths.flat().some((path) => besideScores(path, ending))) return undefined;
  const sums: number[] = [];
  for (const stretch of paths) {
    let at = 0;
    for (const path of stretch) {
      const file = besideScores(path, ending);
      if (!file)
        throw new DataError(`there is no ${ending} file beside it, though the other scores have one`, { file: path });
      for await (const lines of readLines(await job.input(file))) {
        for (const cell of lines.flatMap(({ text }) => text.trim().split(/\s+/))) {
          if (!isNumber(cell)) throw new DataError(`${quote(cell)} is not a number`, { file });
          sums[at] = (sums[at++] ?? 0) + parseNumber(cell);
        }
      }
    }
  }
  return sums;
}

function isCommon({ af = NaN }: Site): boolean {
  return Math.min(af, 1 - af) > COMMON_MAF;
}

function hasFrequencies({ variants }: VariantMatrix): boolean {
  return variants.some(({ af = NaN }) => af >= 0);
}

function countCommon(job: Job, scores: Scores, { mAll }: CountOptions): number {
  const { file, variants } = scores;
  if (!mAll && !hasFrequencies(scores)) {
    throw new DataError(
      "it has no frequencies, nor a .l2.M_5_50 file beside it, to count common variants by; give --m or --m-all",
      { file },
    );
  }
  const m = mAll ? variants.length : variants.filter(isCommon).length;
  if (m === 0) throw new DataError(`none of its variants has a MAF above ${COMMON_MAF}; use --m-all`, { file });
  const which = mAll ? "all its variants" : `its variants with MAF above ${COMMON_MAF}`;
  job.report.note(`${file}: M is ${m}, ${which}; if it lists only some of the panel's, give --m`);
  return m;
}

/** The files of annotations, grouped as those of the scores are where they can be. */
function annotationPaths(job: Job, { paths }: Scores, annot: readonly string[] | undefined): string[][] | undefined {
  if (!annot) {
    const beside = paths.map((stretch) => stretch.flatMap((path) => besideScores(path, ".annot") ?? []));
    return beside.flat().length === paths.flat().length ? beside : undefined;
  }
  const sets = annot.map((name) => expandPrefix(name, [".annot"], job.report));
  const isParallel = sets.length === paths[0]!.length && sets.every(({ length }) => length === sets[0]!.length);
  return isParallel ? sets[0]!.map((_, at) => sets.map((set) => set[at]!)) : sets.flat().map((path) => [path]);
}

async function readOverlaps(job: Job, scores: Scores, options: CountOptions): Promise<Overlaps | undefined> {
  const stretches = annotationPaths(job, scores, options.annot);
  if (!stretches) return undefined;
  const frequenciesFor = await frequencyReader(job, scores, stretches.length, options);
  // A constant 1 follows the annotations, so that its products are their sums.
  const width = scores.names.length;
  const products = new Float64Array(((width + 1) * (width + 2)) / 2);
  const row = new Float64Array(width + 1).fill(1);
  for (const [number, paths] of stretches.entries()) {
    const parts: VariantMatrix[] = [];
    for (const path of paths) parts.push(await readMatrix(job, path, ANNOTATIONS));
    const annotations = sideBySide(parts);
    const columns = columnsOf(annotations, scores);
    const counts = counter(annotations, await frequenciesFor(number), options.mAll ?? false);
    annotations.variants.forEach((_, at) => {
      if (!counts(at)) return;
      columns.forEach(
        (column, k) => (row[k] = column < 0 ? 1 : annotations.values[at * annotations.names.length + column]!),
      );
      addProducts(products, row, 1);
    });
  }
  const product = (i: number, j: number): number => (i < j ? product(j, i) : products[(i * (i + 1)) / 2 + j]!);
  if (product(width, width) === 0)
    throw new DataError(`no annotated variant is among those of ${scores.file}`, { file: stretches[0]![0]! });
  return { variants: product(width, width), sums: scores.names.map((_, at) => product(width, at)), product };
}

/** Where each score's annotation stands; -1 for the base, which needs none. */
function columnsOf(annotations: VariantMatrix, scores: Scores): number[] {
  const columns = scores.names.map((name) => annotations.names.indexOf(name));
  const missing = scores.names.find((name, at) => columns[at]! < 0 && name !== BASE);
  // LDSC calls a lone annotation's score just L2, so its files can be matched only by their order.
  const isLdsc = scores.paths[0]!.every((path) => besideScores(path, ".l2.ldscore"));
  if (isLdsc && annotations.names.length === columns.length && columns.includes(-1)) return [...columns.keys()];
  if (missing === undefined) return columns;
  throw new DataError(`it has no annotation ${quote(missing)}, which ${scores.file} has a score for`, {
    file: annotations.file,
  });
}

/** Gives the variants, with frequencies, that a stretch of annotations is to be looked up in. */
async function frequencyReader(job: Job, scores: Scores, stretches: number, { freq, mAll }: CountOptions) {
  const paths = freq?.flatMap((name) => expandPrefix(name, [".frq", ".afreq"], job.report));
  if (paths?.length === stretches)
    return async (at: number) => (await readMatrix(job, paths[at]!, FREQUENCIES)).variants;
  if (!paths && !mAll && !hasFrequencies(scores)) {
    throw new DataError("the annotations are summed over common variants, which needs --freq; --m-all counts all", {
      file: scores.file,
    });
  }
  const parts: VariantMatrix[] = [];
  for (const path of paths ?? []) parts.push(await readMatrix(job, path, FREQUENCIES));
  const variants = paths
    ? parts.flatMap((part) => part.variants)
    : hasFrequencies(scores)
      ? scores.variants
      : undefined;
  return () => Promise.resolve(variants);
}

/** Tells by its row whether an annotated variant counts: it must be in the panel, where that is known, and common. */
function counter(
  { file, variants }: VariantMatrix,
  panel: readonly Site[] | undefined,
  all: boolean,
): (row: number) => boolean {
  if (!panel) return () => true;
  const counts = (site: Site | undefined): boolean => site !== undefined && (all || isCommon(site));
  if (!hasId(variants[0]!) && !hasPlace(variants[0]!)) {
    if (variants.length === panel.length) return (row) => counts(panel[row]);
    throw new DataError(
      `it names no variants, and has ${variants.length} rows for ${panel.length} frequencies; give --freq`,
      { file },
    );
  }
  const index = new SiteIndex(panel);
  const seen = new Set<number>();
  return (row) => {
    const site = variants[row]!;
    const placed = index.atPosition(site).filter((at) => chromKey(panel[at]!.chrom) === chromKey(site.chrom));
    const found = [...index.withId(site), ...placed].find((at) => !seen.has(at));
    return found !== undefined && seen.add(found) && counts(panel[found]);
  };
}
