import {
  ChromMatcher,
  describeRegion,
  hasPlace,
  isPalindromic,
  isSnp,
  readVariantList,
  SiteIndex,
  type Region,
  type Site,
} from "@ldpipe/genome";
import { DataError, type Job, type Report } from "@ldpipe/io";
import { isSameResult, type AssociationSource, type ReadAssociation } from "@ldpipe/sumstats";
import type { AlignedAssociation } from "./align.ts";

export interface FilterOptions {
  readonly minInfo?: number;
  readonly maf?: number;
  readonly minN?: number;
  readonly snpsOnly?: boolean;
  readonly dropPalindromic?: boolean;
  readonly maxAfDiff?: number;
  readonly dropLdConflicts?: boolean;
  readonly region?: Region;
  /** Files of variants. */
  readonly extract?: string;
  readonly exclude?: string;
}

/** Gives the reason to drop a row, if there is one. */
export type Filter<Row> = (row: Row) => string | undefined;

/** Covers the rounding of 1 − af. */
const MAF_TOLERANCE = 1e-12;

export async function* filtered<Row extends ReadAssociation>(
  batches: AsyncIterable<Row[]>,
  filter: Filter<Row>,
  report: Report,
): AsyncGenerator<Row[]> {
  for await (const batch of batches) {
    yield batch.filter((row) => {
      const reason = filter(row);
      if (reason !== undefined) report.drop("association", reason, row);
      return reason === undefined;
    });
  }
}

/** Tells the rows that lie in a region of a panel. One without a position, or of another build, is known by its ID. */
export function regionTest({ chrom, from, to }: Region, variants: readonly Site[]): (row: Site) => boolean {
  const [index, chroms] = [new SiteIndex(variants), new ChromMatcher([chrom])];
  return (row) =>
    index.withId(row).length > 0 ||
    (chroms.match(row.chrom) !== undefined && ((row.pos >= from && row.pos <= to) || index.mayHold(row)));
}

/** The limits on what the study itself says. A row that lacks the value fails. */
export function qualityFilter({ name, has }: AssociationSource, options: FilterOptions): Filter<ReadAssociation> {
  const { minInfo, maf, minN } = options;
  const lacks = (what: string, flag: string, role: string): DataError =>
    new DataError(`it has no ${what}, which ${flag} needs; name the column with --column ${role}=NAME`, { file: name });
  if (minInfo !== undefined && !has.info) throw lacks("INFO scores", "--min-info", "info");
  if (maf !== undefined && !has.frequency) throw lacks("frequencies", "--maf", "af");
  if (minN !== undefined && !has.n) throw lacks("sample sizes", "--min-n", "n");
  return (row) => {
    if (minInfo !== undefined && !(row.info >= minInfo)) return Number.isNaN(row.info) ? "no_info" : "info";
    if (maf !== undefined && !(row.maf >= maf - MAF_TOLERANCE)) return Number.isNaN(row.maf) ? "no_af" : "maf";
    if (minN !== undefined && !(row.n >= minN)) return Number.isNaN(row.n) ? "no_n" : "n";
    return undefined;
  };
}

/** The choice of variants, which follows any alignment and so is in the panel's terms. Call `settle` at the end. */
export async function openSelection(job: Job, file: string, options: FilterOptions) {
  const { region, snpsOnly, dropPalindromic, maxAfDiff = Infinity, dropLdConflicts } = options;
  const extract = options.extract === undefined ? undefined : await readVariantList(job, options.extract);
  const exclude = options.exclude === undefined ? undefined : await readVariantList(job, options.exclude);
  const regionChrom = region && new ChromMatcher([region.chrom]);
  let hasPlaces = false;

  const listed: Filter<ReadAssociation> = ({ chrom, pos, id, a1, a2 }) => {
    const variant = { chrom, pos, id, a1, a2, cm: 0 };
    const [isExtracted, isExcluded] = [extract?.has(variant) ?? true, exclude?.has(variant)];
    return isExtracted ? (isExcluded ? "excluded" : undefined) : "not_extracted";
  };
  const filter: Filter<AlignedAssociation> = (row) => {
    const unlisted = (extract ?? exclude) && listed(row);
    hasPlaces ||= hasPlace(row);
    if (region && !(regionChrom?.match(row.chrom) && row.pos >= region.from && row.pos <= region.to))
      return "outside_region";
    if (unlisted) return unlisted;
    if (snpsOnly && !(row.a2 === "" ? /^[ACGT]$/.test(row.a1) : isSnp(row))) return "not_snp";
    if (dropPalindromic && isPalindromic(row)) return "palindromic";
    if (Math.abs(row.af - (row.panelAf ?? NaN)) > maxAfDiff) return "af_diff";
    return dropLdConflicts && row.ldCheck === "conflict" ? "ld_conflict" : undefined;
  };
  const settle = (): void => {
    if (region && !hasPlaces) {
      throw new DataError(`it has no positions for --region ${describeRegion(region)}; --align gives them`, { file });
    }
    extract?.settle(job.report);
    exclude?.settle(job.report, { mayFindNone: true });
  };
  return { filter, settle };
}

/** Longer runs of one position are unplaced variants, and are not searched whole. */
const MAX_RUN = 64;

/** Of the rows of one variant that stand together, keeps one if they agree, and otherwise none. */
export async function* withoutDuplicates(
  batches: AsyncIterable<ReadAssociation[]>,
  report: Report,
): AsyncGenerator<ReadAssociation[]> {
  const run: ReadAssociation[] = [];
  const endRun = (kept: ReadAssociation[]): void => {
    if (run.length === 1) kept.push(run.pop()!);
    else kept.push(...distinct(run.splice(0), report));
  };
  for await (const batch of batches) {
    const kept: ReadAssociation[] = [];
    for (const row of batch) {
      if (run.length === MAX_RUN || (run.length > 0 && !isAtOneSite(run[0]!, row))) endRun(kept);
      run.push(row);
    }
    yield kept;
  }
  yield distinct(run, report);
}

function isAtOneSite(first: ReadAssociation, second: ReadAssociation): boolean {
  return hasPlace(first)
    ? first.pos === second.pos && first.chrom === second.chrom
    : first.id !== "." && first.id === second.id;
}

function distinct(run: readonly ReadAssociation[], report: Report): ReadAssociation[] {
  return run.filter((row) => {
    const copies = run.filter((other) => isOneVariant(row, other));
    const agree = copies.every((other) => isSameResult(row, other));
    if (agree && copies[0] === row) return true;
    report.drop("association", agree ? "duplicate" : "conflicting_duplicate", row);
    return false;
  });
}

/** Alleles such as I and D, or a missing one, do not identify a variant without its ID. */
function isOneVariant(first: ReadAssociation, second: ReadAssociation): boolean {
  if (first.id !== second.id && !(first.a2 !== "" && /^[ACGT]+$/.test(first.a1 + first.a2))) return false;
  const isSwapped = isSnp(first) && first.a1 === second.a2 && first.a2 === second.a1;
  return isSwapped || (first.a1 === second.a1 && first.a2 === second.a2);
}
