import { zOfLogP } from "@ldpipe/stats";
import type { Fitter, Problem } from "../model.ts";

/** Clumping and thresholding: the index variants with a p-value up to the model's keep their marginal effects. */
export function thresholdFitter(): Fitter {
  let strengths: Float64Array | undefined;
  return (problem, { p = 1 }) => {
    const ofIndexes = (strengths ??= clump(problem));
    const least = zOfLogP(Math.log(p));
    const effects = problem.marginals.map((marginal, at) => (ofIndexes[at]! >= least ? marginal : 0));
    const kept = ofIndexes.reduce((count, strength) => count + Number(strength >= least), 0);
    return { effects, pi: kept / effects.length, converged: true };
  };
}

/** The |z| of each index variant, and NaN for those that a stronger one claims. */
function clump({ band, marginals, n, pos, tuning }: Problem): Float64Array {
  const strengths = marginals.map((marginal, at) => Math.sqrt(((n[at]! - 1) * marginal ** 2) / (1 - marginal ** 2)));
  const order = Uint32Array.from(strengths.keys()).sort((a, b) => strengths[b]! - strengths[a]! || a - b);
  const isSettled = new Uint8Array(band.size);
  for (const index of order) {
    if (isSettled[index]) continue;
    isSettled[index] = 1;
    for (let other = band.firstPartner(index); other < band.ends[index]!; other++) {
      if (isSettled[other] || Math.abs(pos[other]! - pos[index]!) > 1000 * tuning.clumpKb) continue;
      if (band.r(index, other) ** 2 < tuning.clumpR2) continue;
      isSettled[other] = 1;
      strengths[other] = NaN;
    }
  }
  return strengths;
}
