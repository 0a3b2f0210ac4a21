import { fuzzEveryReader } from "../support/fuzz.ts";

fuzzEveryReader(100_000, 500);
