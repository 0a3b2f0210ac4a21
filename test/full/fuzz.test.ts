import { fuzzEveryReader } from "../support/fuzz.ts";

fuzzEveryReader(1_000_000, 500);
