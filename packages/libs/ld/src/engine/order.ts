import { chromKey, describeVariant, type Variant } from "@ldpipe/genome";
import { DataError } from "@ldpipe/io";

/** Refuses variants that are out of order, among which a window would miss pairs. */
export class OrderCheck {
  private key: string | undefined;
  private readonly keys = new Set<string>();

  constructor(private readonly file: string) {}

  /** Whether a variant is the first of its chromosome. It must see each that is not plainly in order after the `last`. */
  startsChrom(variant: Variant, last: Variant | undefined): boolean {
    const key = chromKey(variant.chrom);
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
