import { formatExact, formatNumber, type TableFormat } from "@ldpipe/io";
import type { Labels } from "@ldpipe/kernels";
import type { LdVariant } from "../source.ts";

export type VariantField = "chrom" | "pos" | "id" | "a1" | "a2" | "af";

/** Neighbouring cells of one variant, each with the fixed text before it. */
export type LabelSet = readonly { readonly before: string; readonly field: VariantField }[];

export const MISSING_CELL = { tsv: "NA", ndjson: "null" } as const;

const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;
const ZERO = 0x30;
const MAX_INT32 = 0x7fffffff;

/** The label of the usual table, and what it looks like unless a cell needs care. */
const USUAL_SET = "chrom\tpos\tid\ta1\ta2";
const USUAL_LABEL = /^[ -~]+\t\d+\t[ -~]+\t[ -~]+\t[ -~]+$/;
/** For so many labels, as a lookup has, V8's own routines are quicker than loops that it has yet to compile. */
const COLD_LABELS = 4096;

/** Writes each variant's cells once, however many pairs it is in. */
export class LabelWriter {
  private text = Buffer.allocUnsafeSlow(1 << 16);
  private length = 0;
  private coldLabels = COLD_LABELS;
  private readonly isQuoted: boolean;

  constructor(
    private readonly sets: readonly LabelSet[],
    private readonly format: TableFormat,
  ) {
    this.isQuoted = format === "ndjson";
  }

  /** Labels the variants whose `used` is not 0. The labels last until the next call. */
  label(variants: readonly LdVariant[], used: Uint8Array): Labels {
    const pieces = new Uint32Array(2 * this.sets.length * variants.length);
    let longest = 0;
    let piece = 0;
    this.length = 0;
    for (const set of this.sets) {
      const isUsual = set.map(({ before, field }) => before + field).join("") === USUAL_SET;
      for (let at = 0; at < variants.length; at++, piece += 2) {
        if (!used[at]) continue;
        pieces[piece] = this.length;
        if (!(isUsual && this.writeUsual(variants[at]!))) {
          for (const { before, field } of set) this.writeCell(before, variants[at]!, field);
        }
        pieces[piece + 1] = this.length - pieces[piece]!;
        longest = Math.max(longest, pieces[piece + 1]!);
      }
    }
    return { variants: variants.length, text: this.text.subarray(0, this.length), pieces, longest };
  }

  /** It writes nothing and gives false if a cell needs care, or once the loops below are worth warming up. */
  private writeUsual({ chrom, pos, id, a1, a2 }: LdVariant): boolean {
    if (this.coldLabels-- <= 0) return false;
    const label = `${chrom}\t${formatExact(pos)}\t${id}\t${a1}\t${a2}`;
    if (!USUAL_LABEL.test(label)) return false;
    this.makeRoom(label.length);
    this.length += this.text.write(label, this.length);
    return true;
  }

  private writeCell(before: string, variant: LdVariant, field: VariantField): void {
    this.writeAscii(before);
    if (field === "pos") this.writePosition(variant.pos);
    else if (field !== "af") this.writeText(textOf(variant, field));
    else this.writeAscii(Number.isNaN(variant.af) ? MISSING_CELL[this.format] : formatNumber(variant.af));
  }

  private writePosition(pos: number): void {
    if (pos !== (pos & MAX_INT32)) return this.writeAscii(String(pos));
    let digits = 1;
    for (let power = 10; power <= pos; power *= 10) digits++;
    this.makeRoom(digits);
    const { text, length } = this;
    for (let at = digits - 1, rest = pos | 0; at >= 0; at--, rest = (rest / 10) | 0)
      text[length + at] = ZERO + (rest % 10);
    this.length += digits;
  }

  private writeText(cell: string): void {
    if (this.writePlain(cell)) return;
    const escaped = this.format === "ndjson" ? JSON.stringify(cell) : cell.replace(/[\t\r\n]/g, " ");
    const text = cell === "" ? MISSING_CELL[this.format] : escaped;
    this.makeRoom(Buffer.byteLength(text));
    this.length += this.text.write(text, this.length);
  }

  /** Writes ASCII that neither format escapes. For other text, or none, it writes nothing and gives false. */
  private writePlain(cell: string): boolean {
    this.makeRoom(cell.length + 2);
    const { text, isQuoted } = this;
    let end = this.length;
    if (isQuoted) text[end++] = QUOTE;
    for (let at = 0; at < cell.length; at++) {
      const code = cell.charCodeAt(at);
      if (code < SPACE || code >= DELETE || code === QUOTE || code === BACKSLASH) return false;
      text[end++] = code;
    }
    if (isQuoted) text[end++] = QUOTE;
    if (cell.length > 0) this.length = end;
    return cell.length > 0;
  }

  // For text this short, a loop is several times quicker than Buffer's write.
  private writeAscii(ascii: string): void {
    this.makeRoom(ascii.length);
    const { text, length } = this;
    for (let at = 0; at < ascii.length; at++) text[length + at] = ascii.charCodeAt(at);
    this.length += ascii.length;
  }

  private makeRoom(bytes: number): void {
    if (this.length + bytes > this.text.length) this.text = Buffer.concat([this.text], 2 * (this.length + bytes));
  }
}

// Much quicker than `variant[field]`.
function textOf(variant: LdVariant, field: "chrom" | "id" | "a1" | "a2"): string {
  return field === "chrom" ? variant.chrom : field === "id" ? variant.id : field === "a1" ? variant.a1 : variant.a2;
}
