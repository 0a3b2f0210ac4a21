export { Band, type Intervals, type UpperRows } from "./band.ts";
export { Chain, type DrawSums } from "./chain.ts";
export { VariationalPosterior, type Slab, type SweepSums } from "./variational.ts";
export { CallSums, type SampleRange } from "./call-sums.ts";
export { DosageSums } from "./dosage-sums.ts";
