import { hasPlace, isSnp } from "@ldpipe/genome";
import type { Report } from "@ldpipe/io";
import { isSameResult, type ReadAssociation } from "@ldpipe/sumstats";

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
