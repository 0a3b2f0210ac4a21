// LD from a panel is noisy, and a window's edge gives it negative eigenvalues. Both let effects run away.
import type { Band } from "@ldpipe/kernels";
import { lambdaMin } from "@ldpipe/ld";
import { dot, extremeEigenvalues } from "@ldpipe/stats";

/** A ridge that holds a variant's effect at 0. */
export const SILENCING_RIDGE = 1e12;

const EIGEN_TOLERANCE = 1e-3;
/** As in viprs: the least eigenvalue is raised to this share of the greatest. */
const LEAST_EIGEN_RATIO = 1e-3;
/** Effects have run away when their squares are so many times the variance of their score. */
const MOST_CANCELLING = 4;
/** In a block without a window, r fades over the whole block, but over so many variants at least. */
const SHORTEST_FADE = 400;

/** For each variant, the least ridge that makes its stretch of the matrix positive definite. */
export async function inferRidges(band: Band, edges: readonly number[] = blockEdges(band)): Promise<Float64Array> {
  const ridges = new Float64Array(band.size);
  for (let stretch = 1; stretch < edges.length; stretch++) {
    const [from, to] = [edges[stretch - 1]!, edges[stretch]!];
    const matrix = { size: to - from, multiply: (vector: Float64Array) => band.multiply(vector, from) };
    ridges.fill(lambdaMin(await extremeEigenvalues(matrix, EIGEN_TOLERANCE), LEAST_EIGEN_RATIO), from, to);
  }
  return ridges;
}

function blockEdges({ ends }: Band): number[] {
  return [0, ...ends.filter((end, variant) => end === variant + 1)];
}

/** True for effects that are not finite, or that mostly cancel each other. */
export function haveRunAway(band: Band, effects: Float64Array): boolean {
  return !(dot(effects, effects) <= MOST_CANCELLING * dot(effects, band.multiply(effects)));
}

/**
 * Lets r fade with distance, to 0 at the window's edge. Each variant gets an interval that runs from it to its last
 * partner, and a pair keeps the share by which their intervals overlap. Those shares are inner products, so they leave
 * a correlation matrix positive semi-definite, which cutting it off at the edge does not.
 */
export function taper(band: Band): void {
  const [starts, ends] = [new Float32Array(band.size), new Float32Array(band.size)];
  const edges = blockEdges(band);
  edges.slice(1).forEach((to, block) => {
    const from = edges[block]!;
    const isWhole = band.ends[from] === to;
    for (let variant = from + 1, place = 0; variant < to; variant++) {
      const reach = Math.max(band.ends[variant - 1]! - variant, variant - band.firstPartner(variant));
      starts[variant] = place += 1 / (isWhole ? Math.max(to - from, SHORTEST_FADE) : reach);
    }
    for (let variant = from; variant < to; variant++) {
      const end = band.ends[variant]!;
      ends[variant] = end < to ? starts[end]! : starts[variant]! + 1;
    }
  });
  band.taper(starts, ends);
}
