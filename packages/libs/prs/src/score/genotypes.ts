import { CallSums, DosageSums, type SampleRange } from "@ldpipe/kernels";

/** One variant's dosages, or its packed calls where those say all. */
export type Genotypes = Uint16Array | Uint8Array;

/** A Buffer's own `slice` would not copy. */
export function copyOf(genotypes: Genotypes): Genotypes {
  return genotypes instanceof Uint16Array ? new Uint16Array(genotypes) : new Uint8Array(genotypes);
}

/** `CallSums` for variants of either kind. */
export class GenotypeSums {
  private readonly ofCalls: CallSums;
  private ofDosages: DosageSums | undefined;
  private current: CallSums | DosageSums;

  constructor(
    private readonly samples: number,
    private readonly scores: number,
    private readonly range?: SampleRange,
  ) {
    this.current = this.ofCalls = new CallSums(samples, scores, range);
  }

  next(genotypes: Genotypes): { af: number; missing: number } {
    if (genotypes instanceof Uint8Array) return (this.current = this.ofCalls).next(genotypes);
    this.ofDosages ??= new DosageSums(this.samples, this.scores, this.range);
    return (this.current = this.ofDosages).next(genotypes);
  }

  set(score: number, zero: number, one: number, two: number, missing: number): void {
    this.current.set(score, zero, one, two, missing);
  }

  column(score: number): Float64Array {
    const sums = this.ofCalls.column(score);
    return this.ofDosages?.column(score).map((sum, at) => sum + sums[at]!) ?? sums;
  }
}
