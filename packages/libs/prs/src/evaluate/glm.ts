import { Cholesky, dot, normalCdf, normalDensity, normalQuantile } from "@ldpipe/stats";
import { centred, tabulate, type Estimate } from "./estimate.ts";

const TOLERANCE = 1e-8;
/** Under separation a coefficient grows without end. */
const MAX_STEPS = 30;
const LEAST_PROBABILITY = 1e-300;

export interface Link {
  /** Of the liability that the predictors leave. */
  readonly residualVariance: number;
  quantile(probability: number): number;
  probability(predictor: number): number;
  /** The derivative of ln `probability`, given that. */
  slope(predictor: number, probability: number): number;
  /** Minus the derivative of `slope`, given that. */
  curvature(predictor: number, slope: number): number;
}

export const LOGIT: Link = {
  residualVariance: Math.PI ** 2 / 3,
  quantile: (probability) => Math.log(probability / (1 - probability)),
  probability: (predictor) => 1 / (1 + Math.exp(-predictor)),
  slope: (_, probability) => 1 - probability,
  curvature: (_, slope) => slope * (1 - slope),
};

export const PROBIT: Link = {
  residualVariance: 1,
  quantile: normalQuantile,
  probability: normalCdf,
  slope: (predictor, probability) => normalDensity(predictor) / probability,
  curvature: (predictor, slope) => slope * (slope + predictor),
};

/** A logistic or probit regression at its maximum. */
export interface BinaryFit {
  readonly columns: readonly Float64Array[];
  readonly coefficients: Float64Array;
  /** Each sample's linear predictor, and the logarithm of its likelihood. */
  readonly predictors: Float64Array;
  readonly logLikelihoods: Float64Array;
  /** The sum of the coefficients, each times its factor. */
  contrast(factors: Float64Array): Estimate;
}

/**
 * Newton's method. The first column is all ones, and the others have about unit variance. Undefined if it does not
 * converge, as when the columns separate cases from controls.
 */
export function fitBinary(
  link: Link,
  status: Float64Array,
  columns: readonly Float64Array[],
  weights: Float64Array,
): BinaryFit | undefined {
  const { length } = status;
  const coefficients = new Float64Array(columns.length);
  coefficients[0] = link.quantile(dot(status, weights) / length);
  const information = new Cholesky(columns.length);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const predictors = combination(columns, coefficients);
    const { logLikelihoods, slopes, curvatures } = termsOf(link, status, predictors, weights);
    information.factor(crossProducts(columns, curvatures));
    if (information.rank < columns.length) return undefined;
    const step = information.solve(Float64Array.from(columns, (column) => dot(column, slopes)));
    if (step.every((change) => Math.abs(change) < TOLERANCE)) {
      const contrast = (factors: Float64Array): Estimate => {
        const leverage = combination(columns, information.solve(factors.slice()));
        const influence = centred(tabulate(length, (at) => length * slopes[at]! * leverage[at]!));
        return { value: dot(factors, coefficients), influence };
      };
      return { columns, coefficients, predictors, logLikelihoods, contrast };
    }
    step.forEach((change, at) => (coefficients[at]! += change));
  }
  return undefined;
}

function termsOf(link: Link, status: Float64Array, predictors: Float64Array, weights: Float64Array) {
  const { length } = status;
  const logLikelihoods = new Float64Array(length);
  const slopes = new Float64Array(length);
  const curvatures = new Float64Array(length);
  for (let at = 0; at < length; at++) {
    // Both links are symmetric, so a control is a case with the sign turned.
    const sign = 2 * status[at]! - 1;
    const predictor = sign * predictors[at]!;
    const probability = Math.max(LEAST_PROBABILITY, link.probability(predictor));
    const slope = link.slope(predictor, probability);
    logLikelihoods[at] = Math.log(probability);
    slopes[at] = weights[at]! * sign * slope;
    curvatures[at] = weights[at]! * link.curvature(predictor, slope);
  }
  return { logLikelihoods, slopes, curvatures };
}

function combination(columns: readonly Float64Array[], factors: Float64Array): Float64Array {
  const sums = new Float64Array(columns[0]!.length);
  columns.forEach((column, k) => {
    const factor = factors[k]!;
    for (let at = 0; at < sums.length; at++) sums[at]! += factor * column[at]!;
  });
  return sums;
}

/** The lower triangle, row by row. */
function crossProducts(columns: readonly Float64Array[], weights: Float64Array): Float64Array {
  const weighted = new Float64Array(weights.length);
  const rows = columns.flatMap((column, row) => {
    for (let at = 0; at < weighted.length; at++) weighted[at] = weights[at]! * column[at]!;
    return columns.slice(0, row + 1).map((other) => dot(weighted, other));
  });
  return Float64Array.from(rows);
}
