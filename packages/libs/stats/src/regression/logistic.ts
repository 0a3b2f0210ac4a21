import type { LogisticDesign } from "@ldpipe/kernels";
import { Cholesky } from "./cholesky.ts";

/** The fit ends with a step that moves no coefficient by more. Predictors should therefore be of about unit size. */
const TOLERANCE = 1e-5;
const MAX_STEP = 5;
/** Under separation a coefficient grows by about 1 a step, and never settles. */
const MAX_PASSES = { logistic: 25, firth: 200 } as const;
/** A fall of the log likelihood by less than this share is rounding. */
const ROUNDING = 1e-11;

export type LogisticMethod = keyof typeof MAX_PASSES;

export interface LogisticFit {
  readonly coefficients: Float64Array;
  /** With Firth's method, it includes the penalty. */
  readonly logLikelihood: number;
  /** The last coefficient's standard error, from the Fisher information; Infinity if its column is dependent. */
  readonly lastSe: number;
}

/**
 * Maximises the likelihood, or Firth's penalised likelihood, by Newton's method from `start`. Gives undefined if that
 * does not converge, as when the predictors separate cases from controls. A dependent column keeps its start.
 */
export function fitLogistic(
  design: LogisticDesign,
  method: LogisticMethod,
  start: Float64Array = new Float64Array(design.columns),
): LogisticFit | undefined {
  const information = new Cholesky(design.columns);
  const coefficients = start.slice();
  const step = new Float64Array(design.columns);
  let best = -Infinity;
  let rank: number | undefined;
  for (let pass = 0; pass < MAX_PASSES[method]; pass++) {
    let sums = design.sums(coefficients);
    information.factor(sums.information);
    rank ??= information.rank;
    const logLikelihood = sums.logLikelihood + (method === "firth" ? information.logDeterminant() / 2 : 0);
    if (information.rank < rank || !(logLikelihood >= best - ROUNDING * Math.abs(best))) {
      step.forEach((length, at) => (coefficients[at]! -= step[at] = length / 2));
      continue;
    }
    best = logLikelihood;
    const lastSe = 1 / information.pivot(design.columns - 1);
    if (method === "firth") {
      sums = design.sums(coefficients, information.whitener());
      information.factor(sums.information);
    }
    step.set(sums.score);
    const longest = Math.max(...information.solve(step).map(Math.abs));
    const shrink = Math.min(1, MAX_STEP / longest);
    step.forEach((length, at) => (coefficients[at]! += step[at] = length * shrink));
    if (longest < TOLERANCE) return { coefficients, logLikelihood, lastSe };
  }
  return undefined;
}
