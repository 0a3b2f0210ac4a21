import type { SparseValues } from "@ldpipe/kernels";
import { casesCalled, type NullModel } from "@ldpipe/stats";

/**
 * Pearson's test of the 2 × 2 table of alleles in cases and controls: `z` is the signed root of χ². `beta` is the log
 * odds ratio; it and `se` are NaN where a cell is empty.
 */
export function allelicTest(
  copies: SparseValues,
  trait: Pick<NullModel, "outcome" | "cases">,
): { beta: number; se: number; z: number } | "no_variance" {
  const { base, rows, offsets, called, sum } = copies;
  const cases = casesCalled(copies, trait);
  const controls = called - cases;
  let a1Cases = base * cases;
  for (let at = 0; at < rows.length; at++) a1Cases += offsets[at]! * trait.outcome[rows[at]!]!;
  const a1Controls = base * called + sum - a1Cases;
  const [a2Cases, a2Controls] = [2 * cases - a1Cases, 2 * controls - a1Controls];
  const margins = 4 * cases * controls * (a1Cases + a1Controls) * (a2Cases + a2Controls);
  if (margins === 0) return "no_variance";
  const z = (a1Cases * a2Controls - a2Cases * a1Controls) * Math.sqrt((2 * called) / margins);
  const beta = Math.log((a1Cases * a2Controls) / (a2Cases * a1Controls));
  const se = Math.sqrt(1 / a1Cases + 1 / a2Cases + 1 / a1Controls + 1 / a2Controls);
  return Number.isFinite(beta) ? { beta, se, z } : { beta: NaN, se: NaN, z };
}
