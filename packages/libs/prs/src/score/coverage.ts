import { counted, type Report } from "@ldpipe/io";
import type { WeightColumn } from "./weights.ts";

/** A score that keeps less of its weight is hardly the one that was published. */
const LEAST_WEIGHT_SHARE = 0.75;

/** How much of a score could be used. Variants with a weight of 0 do not count. */
export class Coverage {
  readonly variants: number = 0;
  /** The sum of the weights' absolute values. */
  readonly weight: number = 0;
  matchedVariants = 0;
  matchedWeight = 0;

  constructor({ weights }: WeightColumn) {
    for (let at = 0; at < weights.length; at++) {
      if (weights[at] !== 0) this.variants++;
      this.weight += Math.abs(weights[at]!);
    }
  }

  add(weight: number): void {
    this.matchedVariants++;
    this.matchedWeight += Math.abs(weight);
  }

  /** True where there were weights, and none could be used. */
  get isLost(): boolean {
    return this.matchedVariants === 0 && this.variants > 0;
  }

  tell(name: string, report: Report): void {
    const { variants, weight, matchedVariants, matchedWeight } = this;
    if (variants === 0) return report.warn(`${name}: every weight is 0`);
    const message =
      `${name}: ${counted(matchedVariants, "variant")} matched: ` +
      `${percent(matchedVariants / variants)} of its variants and ${percent(matchedWeight / weight)} of its weight`;
    if (this.isLost) report.warn(`${message}, so it is NA`);
    else if (matchedWeight < LEAST_WEIGHT_SHARE * weight) report.warn(`${message}; --dropped FILE says why`);
    else report.note(message);
  }
}

/** Rounded down, so that 100% means all. */
function percent(share: number): string {
  return `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}
