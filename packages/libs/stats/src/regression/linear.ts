import { SampleMatrix, type SparseValues } from "@ldpipe/kernels";
import { dot } from "../vectors.ts";
import { Cholesky } from "./cholesky.ts";
import type { Coefficient, FitFailure } from "./coefficient.ts";

/** A sum of squares that has shrunk to this share of its start is taken for rounding. */
const VANISHED = 1e-9;

export interface LinearCoefficient extends Coefficient {
  readonly degreesOfFreedom: number;
}

/**
 * Least squares of several outcomes on fixed covariates and one predictor after another. Sums over all rows are known,
 * so the rows that a predictor lacks are subtracted from them, and the fit is exact over the rest.
 */
export class LinearScan {
  private readonly matrix: SampleMatrix;
  private readonly size: number;
  private readonly squares: readonly number[];
  private readonly gram: Cholesky;
  private readonly triangle: Float64Array;
  /** The predictor's and an outcome's coordinates in an orthonormal basis of the covariates, over the called rows. */
  private readonly x: Float64Array;
  private readonly y: Float64Array;

  /** `basis` holds the columns of a `Basis`, and `residuals` what it leaves of each outcome. */
  constructor(basis: readonly Float64Array[], residuals: readonly Float64Array[]) {
    const size = (this.size = basis.length);
    this.matrix = new SampleMatrix(basis[0]!.length, size + residuals.length, size);
    this.matrix.setColumns([...basis, ...residuals]);
    this.squares = residuals.map((residual) => dot(residual, residual));
    this.gram = new Cholesky(size);
    this.triangle = new Float64Array((size * (size + 1)) / 2);
    this.x = new Float64Array(size);
    this.y = new Float64Array(size);
  }

  /** One result for each outcome. */
  fit(predictor: SparseValues): (LinearCoefficient | FitFailure)[] {
    const { size, x, y, gram, matrix } = this;
    const fail = (why: FitFailure): FitFailure[] => this.squares.map(() => why);
    if (predictor.rows.length === 0) return fail("no_variance");
    const products = matrix.sumRows(predictor);
    const lost = predictor.missing.length > 0 ? this.leaveOut(predictor.missing) : undefined;
    const degreesOfFreedom = predictor.called - (lost ? gram.rank : size) - 1;
    if (degreesOfFreedom < 1) return fail("too_few_samples");
    for (let k = 0; k < size; k++) x[k] = products[k]!;
    if (lost) gram.whiten(x);
    const xx = predictor.squares - dot(x, x);
    if (xx <= VANISHED * predictor.squares) return fail("collinear");

    return this.squares.map((squares, outcome) => {
      let xy = products[size + outcome]!;
      let yy = squares;
      if (lost) {
        for (let k = 0; k < size; k++) y[k] = -lost[k * matrix.stride + size + outcome]!;
        xy -= dot(x, gram.whiten(y));
        yy -= lost[size * matrix.stride + size + outcome]! + dot(y, y);
      }
      if (yy <= VANISHED * squares) return "no_variance";
      const beta = xy / xx;
      const unexplained = yy - beta * xy;
      if (unexplained <= VANISHED * squares) return "perfect_fit";
      return { beta, se: Math.sqrt(unexplained / degreesOfFreedom / xx), degreesOfFreedom };
    });
  }

  /** Factors the covariates' products over all rows but `missing`, and gives the products over those. */
  private leaveOut(missing: Uint32Array): Float64Array {
    const { size, triangle, matrix } = this;
    const lost = matrix.multiplyRows(missing);
    for (let row = 0, at = 0; row < size; row++) {
      for (let k = 0; k <= row; k++) triangle[at++] = Number(k === row) - lost[row * matrix.stride + k]!;
    }
    this.gram.factor(triangle, 1);
    return lost;
  }
}
