import type { CallCounts } from "@ldpipe/kernels";
import type { GenotypeVariant } from "@ldpipe/genotypes";
import { hardyWeinbergLogP, hardyWeinbergXLogP } from "@ldpipe/stats";
import type { Inheritance } from "../chromosomes.ts";

/** What is known of one variant's quality. A value that cannot be worked out is NaN. */
export class VariantStats {
  /** The founders' copies of a1, and of both alleles. */
  copies = 0;
  alleles = 0;
  /** Imputation quality. */
  info = NaN;
  /** The heterozygous calls of samples that have only one copy of the chromosome. */
  haploidHets = 0;
  /** The diploid founders that the Hardy-Weinberg test takes, and on X the males. */
  diploids: CallCounts | undefined;
  males: CallCounts | undefined;
  private knownLogP: number | undefined;

  /** `calls` are those of all samples, and on Y of the males. */
  constructor(
    readonly variant: GenotypeVariant,
    readonly inheritance: Inheritance,
    readonly calls: CallCounts,
    private readonly isMidP: boolean,
  ) {}

  get af(): number {
    return this.copies / this.alleles;
  }

  get mac(): number {
    return Math.min(this.copies, this.alleles - this.copies);
  }

  get maf(): number {
    return this.mac / this.alleles;
  }

  /** The share of diploids that would be heterozygous in equilibrium. */
  get expectedHetRate(): number {
    return 2 * this.af * (1 - this.af);
  }

  get missingRate(): number {
    const { homA1, het, homA2, missing } = this.calls;
    return missing / (homA1 + het + homA2 + missing);
  }

  /** The share of calls that are heterozygous, haploid ones too. */
  get hetRate(): number {
    const { homA1, het, homA2 } = this.calls;
    return het / (homA1 + het + homA2);
  }

  /** It costs more than the rest, so it waits until it is asked for. */
  get hweLogP(): number {
    const { diploids, males, isMidP } = this;
    if (!diploids) return NaN;
    return (this.knownLogP ??= males
      ? hardyWeinbergXLogP(diploids, males.homA1, males.homA2, isMidP)
      : hardyWeinbergLogP(diploids, isMidP));
  }

  /** The part of `hweLogP` that a lack of heterozygotes does not explain. */
  get hweLogPBesideFewHets(): number {
    const { diploids, males } = this;
    if (!diploids || diploids.het ** 2 >= 4 * diploids.homA1 * diploids.homA2) return this.hweLogP;
    return males ? this.hweLogP - hardyWeinbergLogP(diploids, this.isMidP) : 0;
  }
}
