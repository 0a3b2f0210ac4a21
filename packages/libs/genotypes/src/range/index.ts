export { openDivisible, openGenotypeShard, refusePipes, type DivisibleGenotypes } from "./divisible.ts";
export { RangeSieve, type VariantRange } from "./sieve.ts";
export { inRange, sliceBatch } from "./slice.ts";
export { NumberList } from "../sort/order.ts";
