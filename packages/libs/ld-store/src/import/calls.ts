import { Call, callAt } from "@ldpipe/genotypes";
import type { LdVariant } from "../source.ts";

/** For each byte of four calls, how many are of each kind, at `4 * byte + call`. */
const CALL_COUNTS = Uint8Array.from({ length: 1024 }, (_, at) =>
  [0, 2, 4, 6].reduce((count, shift) => count + Number((((at >> 2) >> shift) & 3) === (at & 3)), 0),
);
const COPIES = { [Call.homA1]: 2, [Call.missing]: NaN, [Call.het]: 1, [Call.homA2]: 0 } as Record<number, number>;

export function countAlleles(calls: Uint8Array, samples: number): Pick<LdVariant, "af" | "called" | "varies"> {
  let [missing, het, homA2] = [0, 0, 0];
  for (let at = 0; at < calls.length; at++) {
    missing += CALL_COUNTS[4 * calls[at]! + Call.missing]!;
    het += CALL_COUNTS[4 * calls[at]! + Call.het]!;
    homA2 += CALL_COUNTS[4 * calls[at]! + Call.homA2]!;
  }
  const called = samples - missing;
  const homA1 = called - het - homA2;
  return { af: (2 * homA1 + het) / (2 * called), called, varies: Math.max(homA1, het, homA2) < called };
}

/** PLINK breaks a tie in favour of a2 as the major allele. */
export function isMajor({ af }: LdVariant): boolean {
  return af > 0.5;
}

const PROBES = { perChromosome: 50, attempts: 2000, samples: 2000, leastR: 0.6 } as const;

/**
 * Finds neighbours in strong LD of which just one has the major allele as its a1. The sign that a table gives such a
 * pair tells whether it counts a1 or major alleles.
 */
export class SignProbes {
  /** By the first variant: the second, and the sign of r between their a1. */
  readonly pairs = new Map<LdVariant, { readonly second: LdVariant; readonly sign: number }>();
  private last: { variant: LdVariant; calls: Uint8Array } | undefined;
  private found = 0;
  private attempts = 0;

  constructor(private readonly samples: number) {}

  add(variant: LdVariant, calls: Uint8Array): void {
    const { last } = this;
    this.last = { variant, calls };
    if (last?.variant.chrom !== variant.chrom) this.found = this.attempts = 0;
    else if (
      isMajor(last.variant) !== isMajor(variant) &&
      this.found < PROBES.perChromosome &&
      this.attempts++ < PROBES.attempts
    ) {
      const r = correlation(last.calls, calls, Math.min(this.samples, PROBES.samples));
      if (!(Math.abs(r) >= PROBES.leastR)) return;
      this.pairs.set(last.variant, { second: variant, sign: Math.sign(r) });
      this.found++;
    }
  }
}

function correlation(first: Uint8Array, second: Uint8Array, samples: number): number {
  let [n, sumX, sumY, sumXX, sumYY, sumXY] = [0, 0, 0, 0, 0, 0];
  for (let sample = 0; sample < samples; sample++) {
    const [x, y] = [COPIES[callAt(first, 0, sample)]!, COPIES[callAt(second, 0, sample)]!];
    if (Number.isNaN(x + y)) continue;
    n++;
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumYY += y * y;
    sumXY += x * y;
  }
  return (n * sumXY - sumX * sumY) / Math.sqrt((n * sumXX - sumX ** 2) * (n * sumYY - sumY ** 2));
}
