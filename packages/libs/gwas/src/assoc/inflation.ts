import type { Variant } from "@ldpipe/genome";
import { counted, type Report } from "@ldpipe/io";
import { MEDIAN_CHI_SQUARE, zOfLogP } from "@ldpipe/stats";

const BINS = 4096;
/** With fewer tests, the median says little. */
const LEAST_TESTS = 100;
const HIGH_INFLATION = 1.1;
/** The standard error of λ is this over the root of the number of independent tests. */
const LAMBDA_SPREAD = 2.33;
/** How many such errors chance may add to the logarithm of λ. */
const CHANCE_ERRORS = 3;
/** Variants within this distance count as one independent test, however many they are. */
const LD_REACH_BP = 100_000;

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

/** Counts the stretches of the genome that the variants cover. A variant without a position is one of its own. */
export class Stretches {
  count = 0;
  private first: Pick<Variant, "chrom" | "pos"> | undefined;

  add({ chrom, pos }: Variant): void {
    if (pos > 0 && chrom === this.first?.chrom && Math.abs(pos - this.first.pos) < LD_REACH_BP) return;
    this.first = { chrom, pos };
    this.count++;
  }
}

export function reportInflation(name: string, lambda: number, tests: number, stretches: number, report: Report): void {
  const found = `${name}: inflation factor λ = ${lambda.toFixed(3)} over ${counted(tests, "test")}`;
  if (tests < LEAST_TESTS) return;
  const byChance = Math.exp((CHANCE_ERRORS * LAMBDA_SPREAD) / Math.sqrt(Math.min(tests, stretches)));
  if (lambda <= Math.max(HIGH_INFLATION, byChance)) return report.note(found);
  report.warn(
    `${found}, which is high; unless the trait is polygenic or the variants were chosen for it, adjust for ancestry ` +
      "with principal components and leave out relatives, since this is no mixed model",
  );
}
