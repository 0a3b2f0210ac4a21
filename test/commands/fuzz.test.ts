import { fuzzEveryReader } from "../support/fuzz.ts";

fuzzEveryReader(0, 8);
