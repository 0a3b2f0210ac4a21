import type { Report } from "@ldpipe/io";
import type { Partners } from "@ldpipe/ld";
import type { LdVariant } from "@ldpipe/ld-store";
import { identityOf, isCommonEnough, passes, reaches, type ProxyFilter } from "./proxies.ts";

/** The first variants all count. Of the rest, a short run out of each period stands for the whole period. */
const EXACT_VARIANTS = 100_000;
const PERIOD = 2048;
const RUN = 32;

/** For each threshold, the mean distance between the two variants of the pairs whose r² reaches it. */
export class DistanceSample {
  private readonly totals: readonly { readonly threshold: number; distance: number; pairs: number }[];
  /** How many variants each one that is taken stands for, by its identity. */
  private readonly weights = new Map<string, number>();
  private seen = 0;

  constructor(
    thresholds: readonly number[],
    private readonly filter: ProxyFilter,
  ) {
    this.totals = thresholds.map((threshold) => ({ threshold, distance: 0, pairs: 0 }));
  }

  /** To be asked once about each variant, in order. */
  takes(variant: LdVariant): boolean {
    const beyond = this.seen++ - EXACT_VARIANTS;
    if (beyond % PERIOD >= RUN || !isCommonEnough(variant, this.filter)) return false;
    this.weights.set(identityOf(variant), beyond < 0 ? 1 : PERIOD / RUN);
    return true;
  }

  /** Ignores the partners of a variant that was not taken. */
  add({ target, partners, r, n }: Partners): void {
    const weight = this.weights.get(identityOf(target));
    if (weight === undefined) return;
    for (const total of this.totals) {
      partners.forEach((partner, at) => {
        if (!reaches(r[at]!, total.threshold) || !passes(partner, n[at]!, this.filter)) return;
        total.distance += weight * Math.abs(partner.pos - target.pos);
        total.pairs += weight;
      });
    }
  }

  /** In whole base pairs. The report is told of it, since regions rest on it. */
  meanAt(threshold: number, report: Report): number {
    const { distance, pairs } = this.totals.find((total) => total.threshold === threshold)!;
    if (pairs === 0) {
      report.warn(
        `no pair has r² ≥ ${threshold}, so the region of a candidate is just its position; --alone-bp widens it`,
      );
      return 0;
    }
    const mean = Math.round(distance / pairs);
    const basis = this.seen > EXACT_VARIANTS ? "an even sample of the pairs" : "all pairs";
    report.note(`a candidate without proxies gets ± ${mean} bp, the mean distance of ${basis} with r² ≥ ${threshold}`);
    return mean;
  }
}
