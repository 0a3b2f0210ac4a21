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

  add(variant: Variant): void {
    addVariantCells(this.labels, variant);
    this.labels.byte(NEWLINE);
  }

  /** The lines of the variants added since the last call, with a row of `numbers` each. They last until the next. */
  take(numbers: Float64Array): Uint8Array {
    return this.lines.format(this.labels.take(), numbers);
  }
}

/** Adds the cells `chrom pos id a1 a2` of a TSV line. */
export function addVariantCells(line: LineBuffer, { chrom, pos, id, a1, a2 }: Variant): void {
  line.text(chrom || "NA");
  line.byte(TAB);
  line.exact(pos);
  line.byte(TAB);
  line.text(id || "NA");
  line.byte(TAB);
  line.text(a1 || "NA");
  line.byte(TAB);
  line.text(a2 || "NA");
}
