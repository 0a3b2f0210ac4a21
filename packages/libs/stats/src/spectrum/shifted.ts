import type { SymmetricMatrix } from "./lanczos.ts";
import { leadingEigenpairs, type Eigenpair } from "./leading.ts";

/**
 * `leadingEigenpairs` for a matrix whose rank may be below `count`. `magnitude` is of the order of its norm. Adding that
 * to the diagonal lets the iteration tell rounding error in the null space from a new direction.
 */
export async function leadingOfAnyRank(
  matrix: SymmetricMatrix,
  count: number,
  magnitude: number,
): Promise<Eigenpair[]> {
  const multiply = (vector: Float64Array): Float64Array => {
    const product = matrix.multiply(vector);
    for (let at = 0; at < product.length; at++) product[at]! += magnitude * vector[at]!;
    return product;
  };
  const pairs = await leadingEigenpairs({ size: matrix.size, multiply }, count);
  return pairs.map(({ value, vector }) => ({ value: value - magnitude, vector }));
}
