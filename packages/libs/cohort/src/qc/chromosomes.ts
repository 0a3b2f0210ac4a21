import { chromKey, type Variant } from "@ldpipe/genome";
import type { Report } from "@ldpipe/io";

/** How a variant is inherited. The pseudoautosomal regions are `autosome`. */
export type Inheritance = "autosome" | "x" | "y" | "mt";

export const PAR_BUILDS = ["b37", "b38"] as const;

/** On the human X, the last base of the first pseudoautosomal region and the first base of the second. */
const PAR_BOUNDS = { b37: [2_699_520, 154_931_044], b38: [2_781_479, 155_701_383] } as const;
/** PLINK's number for the human X, and the first number that no human file has. */
const [NUMBERED_X, PAST_HUMAN] = ["23", "27"];

export interface ChromosomeOptions {
  readonly xChrom?: readonly string[];
  readonly yChrom?: readonly string[];
  readonly mtChrom?: readonly string[];
  readonly par?: (typeof PAR_BUILDS)[number];
}

/** Tells the chromosomes that are not inherited as autosomes by their names. */
export class Chromosomes {
  private readonly byKey = new Map<string, Inheritance>();
  private readonly seen = new Set<string>();
  private name: string | undefined;
  private inheritance: Inheritance = "autosome";

  constructor(private readonly options: ChromosomeOptions) {
    const { xChrom: x = ["X"], yChrom: y = ["Y"], mtChrom: mt = ["MT"] } = options;
    for (const [inheritance, names] of Object.entries({ x, y, mt })) {
      for (const name of names) this.byKey.set(chromKey(name), inheritance as Inheritance);
    }
  }

  inheritanceOf({ chrom, pos }: Variant): Inheritance {
    if (chrom !== this.name) {
      const key = chromKey((this.name = chrom));
      this.seen.add(key);
      this.inheritance = this.byKey.get(key) ?? "autosome";
    }
    if (this.inheritance !== "x" || !this.options.par) return this.inheritance;
    const [firstEnd, secondStart] = PAR_BOUNDS[this.options.par];
    return pos > 0 && (pos <= firstEnd || pos >= secondStart) ? "autosome" : "x";
  }

  /** Call it when all variants have gone by. */
  settle(report: Report): void {
    const { seen } = this;
    if (!this.options.xChrom && seen.has(NUMBERED_X) && !seen.has("X") && !seen.has(PAST_HUMAN)) {
      report.warn(
        "chromosome 23 is taken as an autosome; for PLINK's numbers of human chromosomes give " +
          "--x-chrom 23 --y-chrom 24 --mt-chrom 26, and otherwise --x-chrom X",
      );
    }
  }
}
