interface Weighted {
  readonly value: number;
  readonly weight: number;
}

/** The sequence that never rises and is closest in weighted least squares: neighbours that rise are pooled. */
export function fallingFit(points: readonly Weighted[]): number[] {
  const pools: (Weighted & { size: number })[] = [];
  for (const point of points) {
    let pool = { ...point, size: 1 };
    while (pools.length > 0 && pools.at(-1)!.value < pool.value) {
      const last = pools.pop()!;
      const weight = last.weight + pool.weight;
      pool = {
        value: (last.value * last.weight + pool.value * pool.weight) / weight,
        weight,
        size: last.size + pool.size,
      };
    }
    pools.push(pool);
  }
  return pools.flatMap(({ value, size }) => new Array<number>(size).fill(value));
}

/** Where straight lines between the points first come down to half of the first point's height. */
export function halfDecay(
  curve: readonly { meanBp: number; fittedR2: number }[],
): { bp: number; r2: number } | undefined {
  const r2 = curve[0]!.fittedR2 / 2;
  const at = curve.findIndex(({ fittedR2 }) => fittedR2 <= r2);
  if (at < 1) return undefined;
  const [above, below] = [curve[at - 1]!, curve[at]!];
  const share = (above.fittedR2 - r2) / (above.fittedR2 - below.fittedR2);
  return { bp: Math.round(above.meanBp + share * (below.meanBp - above.meanBp)), r2 };
}
