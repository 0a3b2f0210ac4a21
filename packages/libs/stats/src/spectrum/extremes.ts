import { Lanczos, type SymmetricMatrix } from "./lanczos.ts";
import { eigenvalueAt } from "./tridiagonal.ts";

/** The least and the greatest eigenvalue. */
export interface Extremes {
  readonly min: number;
  readonly max: number;
  /** False if they were still moving outwards when the steps ran out. */
  readonly converged: boolean;
}

const BASIS_BYTES = 96 << 20;
const FIRST_CHECK = 40;
const MAX_STEPS = 30_000;
/**
 * The steps grow by this factor between checks. At its slowest the error falls with their square, so what is left is
 * no more than the last move.
 */
const GROWTH = Math.SQRT2;

/** Iterates until neither end moves by more than `tolerance`. The estimates always lie inside the true range. */
export async function extremeEigenvalues(
  matrix: SymmetricMatrix,
  tolerance: number,
  basisBytes = BASIS_BYTES,
): Promise<Extremes> {
  const affordable = Math.floor(basisBytes / Float64Array.BYTES_PER_ELEMENT / matrix.size);
  const lanczos = new Lanczos(matrix, Math.min(matrix.size, affordable));
  let last = { min: Infinity, max: -Infinity };
  for (let steps = FIRST_CHECK; ; steps *= GROWTH) {
    await lanczos.advanceTo(steps);
    const [min, max] = [eigenvalueAt(lanczos, 0), eigenvalueAt(lanczos, lanczos.steps - 1)];
    const converged = lanczos.isExhausted || Math.max(last.min - min, max - last.max) <= tolerance;
    if (converged || steps >= MAX_STEPS) return { min, max, converged };
    last = { min, max };
  }
}
