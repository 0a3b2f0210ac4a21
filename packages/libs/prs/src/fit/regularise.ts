// LD from a panel is noisy, and a window's edge gives it negative eigenvalues. Both let effects run away.
import type { Band } from "@ldpipe/kernels";
import { lambdaMin } from "@ldpipe/ld";
import { dot, extremeEigenvalues } from "@ldpipe/stats";

/** A ridge that holds a variant's effect at 0. */
export const SILENCING_RIDGE = 1e12;

/** How finely eigenvalues are found, and how far the least may stay below 0, as a share of the greatest. */
export const AS_VIPRS = { tolerance: 1e-3, ratio: 1e-3 };
export const ROUGHLY = { tolerance: 1e-2, ratio: 0 };
/** Effects have run away when their squares are so many times the variance of their score. */
const MOST_CANCELLING = 4;

/** For each variant, the least ridge that makes its stretch of the matrix positive semi-definite. */
export async function inferRidges(
  band: Band,
  { tolerance, ratio }: typeof AS_VIPRS,
  edges: readonly number[] = blockEdges(band.ends),
): Promise<Float64Array> {
  const ridges = new Float64Array(band.size);
  for (let stretch = 1; stretch < edges.length; stretch++) {
    const [from, to] = [edges[stretch - 1]!, edges[stretch]!];
    const matrix = { size: to - from, multiply: (vector: Float64Array) => band.multiply(vector, from) };
    ridges.fill(lambdaMin(await extremeEigenvalues(matrix, tolerance), ratio), from, to);
  }
  return ridges;
}

/** The edges of the runs of variants that no pair joins. */
export function blockEdges(ends: Uint32Array): number[] {
  return [0, ...ends.filter((end, variant) => end === variant + 1)];
}

/** True for effects that are not finite, or that mostly cancel each other. */
export function haveRunAway(band: Band, effects: Float64Array): boolean {
  return !(dot(effects, effects) <= MOST_CANCELLING * dot(effects, band.multiply(effects)));
}

/**
 * How far below 0 rounding alone takes the eigenvalues near a variant, by the semicircle law, when r is rounded to
 * steps of 1 / `scale` in the store and again in the taper. Those directions are random, and sparse effects miss them.
 */
export function roundingEigenvalue(band: Band, variant: number, scale: number): number {
  const roundingVariance = 2 / (12 * scale * scale);
  return 2 * Math.sqrt(roundingVariance * (band.ends[variant]! - band.firstPartner(variant)));
}
