import type { Variant } from "@ldpipe/genome";
import { FIT_FAILURES, type FitFailure } from "@ldpipe/stats";
import type { Association } from "@ldpipe/sumstats";
import { MODELS, type Model } from "./plan.ts";

const STATUSES = [...MODELS, ...FIT_FAILURES];
const FIELDS = 8;

/** One variant's test against one phenotype. `nCases` is NaN for a linear model. */
export interface Test extends Pick<Association, "af" | "n" | "beta" | "se" | "z" | "logP"> {
  readonly model: Model;
  readonly nCases: number;
}

export interface TestRow extends Association, Test {
  readonly nControls: number;
  readonly nEff: number;
  /** The phenotype's place in the study. */
  readonly place: number;
}

/** The tests of a batch of variants as one array, which is cheap to pass between threads and to keep in a file. */
export interface TestedBatch {
  readonly variants: readonly Variant[];
  readonly tests: Float64Array;
}

export function allocateTests(variants: number, phenotypes: number): Float64Array {
  return new Float64Array(variants * phenotypes * FIELDS);
}

/** Tests are numbered by variant, and then by phenotype. */
export function storeTest(tests: Float64Array, number: number, test: Test | FitFailure): void {
  if (typeof test === "string") tests[number * FIELDS] = STATUSES.indexOf(test);
  else {
    const { model, af, n, nCases, beta, se, z, logP } = test;
    tests.set([STATUSES.indexOf(model), af, n, nCases, beta, se, z, logP], number * FIELDS);
  }
}

export function rowsOf(
  { variants, tests }: TestedBatch,
  onFailure?: (variant: Variant, why: FitFailure) => void,
): TestRow[] {
  const phenotypes = tests.length / FIELDS / variants.length;
  const rows: TestRow[] = [];
  let at = 0;
  for (const variant of variants) {
    const { chrom, pos, id, a1, a2 } = variant;
    for (let place = 0; place < phenotypes; place++, at += FIELDS) {
      const model = MODELS[tests[at]!];
      if (!model) {
        onFailure?.(variant, FIT_FAILURES[tests[at]! - MODELS.length]!);
        continue;
      }
      const n = tests[at + 2]!;
      const nCases = tests[at + 3]!;
      const nControls = n - nCases;
      const nEff = (4 * nCases * nControls) / n;
      const [af, beta, se, z, logP] = [tests[at + 1]!, tests[at + 4]!, tests[at + 5]!, tests[at + 6]!, tests[at + 7]!];
      rows.push({ chrom, pos, id, a1, a2, af, n, beta, se, z, logP, nCases, nControls, nEff, model, place });
    }
  }
  return rows;
}
