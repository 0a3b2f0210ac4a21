import { chromKey, describeVariant, type Variant } from "@ldpipe/genome";
import { DataError } from "@ldpipe/io";

/** Refuses variants that are out of order, among which a window would miss pairs. */
export class OrderCheck {
  private last: Variant | undefined;
  private key: string | undefined;
  private readonly keys = new Set<string>();

  constructor(private readonly file: string) {}

  /** Takes each variant in turn, and tells whether it is the first of its chromosome. */
  startsChrom(variant: Variant): boolean {
    const last = this.last;
    this.last = variant;
    const key = variant.chrom === last?.chrom ? this.key! : chromKey(variant.chrom);
    const isSame = key === this.key;
    if (last && (isSame ? variant.pos < last.pos : this.keys.has(key))) {
      throw new DataError(
        `the variants are not sorted: ${describeVariant(variant)} comes after ${describeVariant(last)}; ` +
          "sort them by chromosome and position first",
        { file: this.file },
      );
    }
    if (!isSame) this.keys.add((this.key = key));
    return !isSame;
  }
}
