// LD from a panel is noisy, and a window's edge gives it negative eigenvalues. Both let effects run away.
import type { Band } from "@ldpipe/kernels";
import { lambdaMin } from "@ldpipe/ld";
import { dot, extremeEigenvalues } from "@ldpipe/stats";

const EIGEN_TOLERANCE = 1e-3;
/** As in viprs: the least eigenvalue is raised to this share of the greatest. */
const LEAST_EIGEN_RATIO = 1e-3;
/** Effects have run away when their squares are so many times the variance of their score. */
const MOST_CANCELLING = 4;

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

/** Places on a scale on which each variant's window ends 1 further on. */
export function windowPlaces({ ends, size }: Band): Float32Array {
  const places = new Float64Array(size + 1);
  for (let variant = size - 1; variant >= 0; variant--) {
    const end = ends[variant]!;
    const even = places[variant + 1]! - 1 / (end - variant);
    places[variant] = Math.min(even, places[end]! - 1);
  }
  return Float32Array.from(places.subarray(0, size));
}
