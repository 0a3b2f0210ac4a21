/** A predictor's coefficient, with its standard error. */
export interface Coefficient {
  readonly beta: number;
  readonly se: number;
}

/** Why a predictor may have no coefficient. */
export const FIT_FAILURES = ["no_variance", "collinear", "too_few_samples", "perfect_fit", "not_converged"] as const;
export type FitFailure = (typeof FIT_FAILURES)[number];
