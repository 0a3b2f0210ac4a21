import { Lanczos, type SymmetricMatrix } from "./lanczos.ts";
import { eigenvalueAt, eigenvectorOf } from "./tridiagonal.ts";

export interface Eigenpair {
  readonly value: number;
  /** Of length 1, with its largest entry positive. */
  readonly vector: Float64Array;
}

/** A pair is taken once ‖Av − λv‖ is this small beside the largest eigenvalue. */
const RESIDUAL = 1e-10;
const FEWEST_STEPS = 20;
const GROWTH = 1.3;

/** The `count` greatest eigenvalues, falling, with their vectors; all of them if the matrix is smaller. */
export async function leadingEigenpairs(matrix: SymmetricMatrix, count: number): Promise<Eigenpair[]> {
  const found: Eigenpair[] = [];
  // One run sees a repeated eigenvalue only once, so runs follow in the space that is left until one adds nothing.
  while (found.length < matrix.size) {
    const more = await run(matrix, Math.max(1, count - found.length), found);
    const bar = found.length < count ? -Infinity : found[count - 1]!.value + RESIDUAL * Math.abs(found[0]!.value);
    if (more[0]!.value <= bar) break;
    found.push(...more);
    found.sort((one, other) => other.value - one.value);
  }
  return found.slice(0, count);
}

/** Up to `count` leading pairs among those that are orthogonal to the `known` ones. */
async function run(matrix: SymmetricMatrix, count: number, known: readonly Eigenpair[]): Promise<Eigenpair[]> {
  const vectors = known.map(({ vector }) => vector);
  const magnitude = known.reduce((most, { value }) => Math.max(most, Math.abs(value)), 0);
  const lanczos = new Lanczos(matrix, matrix.size - known.length, vectors, magnitude);
  for (let steps = FEWEST_STEPS + 2 * count; ; steps *= GROWTH) {
    await lanczos.advanceTo(steps);
    const ranks = Array.from({ length: Math.min(count, lanczos.steps) }, (_, at) => lanczos.steps - 1 - at);
    const values = ranks.map((rank) => eigenvalueAt(lanczos, rank));
    const weights: Float64Array[] = [];
    for (const value of values) weights.push(eigenvectorOf(lanczos, value, weights));
    const allowed = (RESIDUAL * Math.abs(known[0]?.value ?? values[0]!)) / lanczos.beside.at(-1)!;
    if (lanczos.isExhausted || weights.every((ofSteps) => Math.abs(ofSteps.at(-1)!) <= allowed)) {
      return values.map((value, at) => ({ value, vector: withPositivePeak(lanczos.combine(weights[at]!)) }));
    }
  }
}

export function withPositivePeak(vector: Float64Array): Float64Array {
  const peak = vector.reduce((most, entry) => (Math.abs(entry) > Math.abs(most) ? entry : most));
  return peak < 0 ? vector.map((entry) => -entry) : vector;
}
