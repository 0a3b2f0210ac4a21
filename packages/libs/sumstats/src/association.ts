/** One variant's test. A missing number is NaN, a missing `chrom` or allele is "", and a missing `id` is ".". */
export interface Association {
  readonly chrom: string;
  readonly pos: number;
  readonly id: string;
  /** The effect allele. */
  readonly a1: string;
  readonly a2: string;
  /** Frequency of a1. */
  readonly af: number;
  /** All samples, cases and controls together. */
  readonly n: number;
  /** Per copy of a1; log odds for an odds ratio. */
  readonly beta: number;
  readonly se: number;
  readonly z: number;
  /** The natural logarithm of the p-value. */
  readonly logP: number;
}

/** An association with what else a file may say of it. */
export interface ReadAssociation extends Association {
  readonly nCases: number;
  readonly nControls: number;
  /** The size of a study of equal power with as many cases as controls. */
  readonly nEff: number;
  /** Imputation quality. */
  readonly info: number;
  /** Frequency of the rarer allele, which some files give in place of `af`. */
  readonly maf: number;
}

/** Associations, whatever the dialect. */
export interface AssociationSource {
  /** Names the input in messages. */
  readonly name: string;
  /** What the file or the options provide, though any row may lack it. */
  readonly has: Readonly<Record<"n" | "caseCounts" | "oddsRatios" | "frequency" | "info", boolean>>;
  /** Reads the rows, once, in the file's order. It ends normally only after the input has proved complete. */
  batches(): AsyncIterable<ReadAssociation[]>;
}

/** True for two rows of one variant that give one result, so that either will do. */
export function isSameResult(first: Association, second: Association): boolean {
  const sign = first.a1 === second.a1 ? 1 : -1;
  const same = (x: number, y: number): boolean => x === y || (Number.isNaN(x) && Number.isNaN(y));
  return same(first.z, sign * second.z) && same(first.beta, sign * second.beta) && same(first.logP, second.logP);
}
