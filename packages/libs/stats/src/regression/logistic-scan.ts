import { LogisticDesign, type SparseValues } from "@ldpipe/kernels";
import type { Coefficient, FitFailure } from "./coefficient.ts";
import { fitLogistic, type LogisticMethod } from "./logistic.ts";

export interface LogisticCoefficient extends Coefficient {
  readonly method: LogisticMethod;
}

/** A binary outcome, fitted on the covariates alone. */
export interface NullModel {
  /** 0 or 1 in each row. */
  readonly outcome: Float64Array;
  readonly cases: number;
  /** "logistic" falls back on Firth's method for a predictor with which it does not converge. */
  readonly method: LogisticMethod;
  readonly coefficients: Float64Array;
}

/** Logistic regressions on fixed covariates and one predictor after another, each over the rows that it has. */
export class LogisticScan {
  private readonly design: LogisticDesign;
  private readonly last: number;
  private loaded: Float64Array | undefined;

  /** `basis` holds the columns of a `Basis`. */
  constructor(basis: readonly Float64Array[]) {
    const rows = basis[0]!.length;
    this.last = basis.length;
    this.design = new LogisticDesign(rows, basis.length + 1);
    basis.forEach((column, at) =>
      this.design.setColumn(
        at,
        column.map((value) => value * Math.sqrt(rows)),
      ),
    );
  }

  /** Undefined if it does not converge. */
  fitNull(outcome: Float64Array, method: LogisticMethod): NullModel | undefined {
    this.load(outcome);
    const fit = fitLogistic(this.design, method);
    return fit && { outcome, cases: outcome.reduce((sum, y) => sum + y, 0), method, coefficients: fit.coefficients };
  }

  fit(predictor: SparseValues, model: NullModel): LogisticCoefficient | FitFailure {
    const { design, last } = this;
    const cases = casesCalled(predictor, model);
    if (predictor.rows.length === 0 || cases === 0 || cases === predictor.called) return "no_variance";
    if (predictor.called <= design.columns) return "too_few_samples";
    this.load(model.outcome);
    design.setCells(last, predictor.rows, predictor.offsets);
    for (const row of predictor.missing) design.outcome[row] = NaN;
    const mayConverge = model.method === "logistic" && !separates(predictor, model.outcome, cases);
    const result = (mayConverge ? this.attempt("logistic", model) : undefined) ?? this.attempt("firth", model);
    for (const row of predictor.missing) design.outcome[row] = model.outcome[row]!;
    design.setCells(last, predictor.rows);
    return result ?? "not_converged";
  }

  private attempt(method: LogisticMethod, model: NullModel): LogisticCoefficient | "collinear" | undefined {
    const fit = fitLogistic(this.design, method, model.coefficients);
    if (fit?.lastSe === Infinity) return "collinear";
    return fit && { beta: fit.coefficients[this.last]!, se: fit.lastSe, method };
  }

  private load(outcome: Float64Array): void {
    if (outcome !== this.loaded) this.design.outcome.set((this.loaded = outcome));
  }
}

/** How many of the rows that the predictor has are cases. */
export function casesCalled({ missing }: SparseValues, model: Pick<NullModel, "outcome" | "cases">): number {
  let { cases } = model;
  for (let at = 0; at < missing.length; at++) cases -= model.outcome[missing[at]!]!;
  return cases;
}

/** True if no case lies above a control, or none below: the likelihood then has no maximum. */
function separates({ rows, offsets, called }: SparseValues, outcome: Float64Array, cases: number): boolean {
  const unlisted = [called - cases, cases];
  const least = [Infinity, Infinity];
  const most = [-Infinity, -Infinity];
  const see = (group: number, offset: number): void => {
    least[group] = Math.min(least[group]!, offset);
    most[group] = Math.max(most[group]!, offset);
  };
  const areApart = (): boolean => most[0]! <= least[1]! || most[1]! <= least[0]!;
  for (let at = 0; at < rows.length; at++) {
    if (!areApart()) return false;
    const group = outcome[rows[at]!]! | 0;
    unlisted[group]!--;
    see(group, offsets[at]!);
  }
  unlisted.forEach((count, group) => count > 0 && see(group, 0));
  return areApart();
}
