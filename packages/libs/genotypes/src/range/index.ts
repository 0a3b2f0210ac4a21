export { openDivisible, openGenotypeShard, type DivisibleGenotypes } from "./divisible.ts";
export { RangeSieve, type VariantRange } from "./sieve.ts";
export { inRange, sliceBatch } from "./slice.ts";
