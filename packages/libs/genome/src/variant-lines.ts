import { LineBuffer } from "@ldpipe/io";
import { ReportLines, type NumberKind } from "@ldpipe/kernels";
import type { Variant } from "./variant.ts";

const [TAB, NEWLINE] = [9, 10];

/** Makes TSV lines of a variant's five columns and then numbers, which a kernel writes much faster than `TableWriter`. */
export class VariantLines {
  private readonly labels = new LineBuffer();
  private readonly lines: ReportLines;

  constructor(kinds: readonly NumberKind[]) {
    this.lines = new ReportLines(kinds);
  }

  add({ chrom, pos, id, a1, a2 }: Variant): void {
    const { labels } = this;
    labels.text(chrom || "NA");
    labels.byte(TAB);
    labels.exact(pos);
    labels.byte(TAB);
    labels.text(id || "NA");
    labels.byte(TAB);
    labels.text(a1 || "NA");
    labels.byte(TAB);
    labels.text(a2 || "NA");
    labels.byte(NEWLINE);
  }

  /** The lines of the variants added since the last call, with a row of `numbers` each. They last until the next. */
  take(numbers: Float64Array): Uint8Array {
    return this.lines.format(this.labels.take(), numbers);
  }
}
