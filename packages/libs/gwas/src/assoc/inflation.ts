import { counted, type Report } from "@ldpipe/io";
import { MEDIAN_CHI_SQUARE, zOfLogP } from "@ldpipe/stats";

const BINS = 4096;
/** With fewer tests, the median says little. */
const LEAST_TESTS = 100;
const HIGH_INFLATION = 1.1;
/** The standard error of λ is this over the root of the number of independent tests. */
const LAMBDA_SPREAD = 2.33;
/** About how many variants in LD make one independent test. */
const TESTS_IN_LD = 5;

/** The genomic inflation factor λ of tests whose median p-value has this logarithm. */
export function inflationOf(medianLogP: number): number {
  return zOfLogP(medianLogP) ** 2 / MEDIAN_CHI_SQUARE;
}

/** Finds the median p-value in constant memory, to about three digits of λ. */
export class PValueHistogram {
  tests = 0;
  private readonly counts = new Uint32Array(BINS);

  add(logP: number): void {
    this.counts[Math.min(BINS - 1, Math.floor(Math.exp(logP) * BINS))]!++;
    this.tests++;
  }

  inflation(): number {
    let left = this.tests / 2;
    let bin = 0;
    while (left > this.counts[bin]!) left -= this.counts[bin++]!;
    return inflationOf(Math.log((bin + left / this.counts[bin]!) / BINS));
  }
}

export function reportInflation(name: string, lambda: number, tests: number, report: Report): void {
  const found = `${name}: inflation factor λ = ${lambda.toFixed(3)} over ${counted(tests, "test")}`;
  if (tests < LEAST_TESTS) return;
  if (lambda <= HIGH_INFLATION + (2 * LAMBDA_SPREAD) / Math.sqrt(tests / TESTS_IN_LD)) return report.note(found);
  report.warn(
    `${found}, which is high; unless the trait is polygenic or the variants were chosen for it, adjust for ancestry ` +
      "with principal components and leave out relatives, since this is no mixed model",
  );
}
