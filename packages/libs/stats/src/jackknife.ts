export interface Estimate {
  readonly value: number;
  readonly se: number;
}

/** Splits `count` consecutive items into even runs: run k is `edges[k] .. edges[k + 1]`. */
export function blockEdges(count: number, blocks: number): number[] {
  return Array.from({ length: blocks + 1 }, (_, k) => Math.floor((k * count) / blocks));
}

/** The block jackknife's standard error, from the values that an estimate takes with each block left out in turn. */
function jackknifeError(leftOut: readonly number[]): number {
  const blocks = leftOut.length;
  const mean = leftOut.reduce((sum, value) => sum + value, 0) / blocks;
  const squares = leftOut.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return Math.sqrt((squares * (blocks - 1)) / blocks);
}

/** Parameters fitted to all the data, and to the data without each block. */
export interface Resampled<Fit> {
  readonly whole: Fit;
  readonly leftOut: readonly Fit[];
}

/** Any function of the parameters, with its standard error. */
export function jackknife<Fit>({ whole, leftOut }: Resampled<Fit>, statistic: (fit: Fit) => number): Estimate {
  return { value: statistic(whole), se: jackknifeError(leftOut.map((fit) => statistic(fit))) };
}
