export { openDivisible, openGenotypeShard, refusePipes, type DivisibleGenotypes } from "./divisible.ts";
export { RangeSieve, type VariantRange } from "./sieve.ts";
export { inRange } from "./slice.ts";
