import type { Layout, Workspace } from "../workspace.ts";

/** The dosage of one copy. */
export const ONE_COPY = 16384;
/** The array that `totalDosages` needs in a workspace. */
export const TOTALS_LAYOUT = [Float64Array, 9] as const;

/**
 * Of a row of dosages, in copies: how many are whole or missing, the least, and the sums and sums of squares of their
 * parts up to one copy and beyond it.
 */
export function totalDosages({ call }: Workspace<Layout>, dosages: Uint16Array, totals: Float64Array) {
  call("total_dosages", dosages, dosages.length, totals);
  return {
    zeros: totals[0]!,
    ones: totals[1]!,
    twos: totals[2]!,
    missing: totals[3]!,
    least: totals[4]! / ONE_COPY,
    first: totals[5]! / ONE_COPY,
    second: totals[6]! / ONE_COPY,
    firstSquares: totals[7]! / ONE_COPY ** 2,
    secondSquares: totals[8]! / ONE_COPY ** 2,
  };
}
