export { Band, type UpperRows } from "./band.ts";
export { Chain, type DrawSums } from "./chain.ts";
export { VariationalPosterior, type Slab, type SweepSums } from "./variational.ts";
export { CallSums } from "./call-sums.ts";
