import { formatExact, formatNumber, type TableFormat } from "@ldpipe/io";
import type { Labels } from "@ldpipe/kernels";
import type { LdVariant } from "../source.ts";

export type VariantField = "chrom" | "pos" | "id" | "a1" | "a2" | "af";

/** Neighbouring cells of one variant, each with the fixed text before it. */
export type LabelSet = readonly { readonly before: string; readonly field: VariantField }[];

export const MISSING_CELL = { tsv: "NA", ndjson: "null" } as const;

const TAB = 0x09;
const SPACE = 0x20;
const DELETE = 0x7f;
const ZERO = 0x30;
const MAX_INT32 = 0x7fffffff;
/** Four tabs and the digits of a position. */
const USUAL_OVERHEAD = 14;
const FAILED = -1;

/** The label of the usual table, which is written without making a string. */
const USUAL_SET = "chrom\tpos\tid\ta1\ta2";
/** What it looks like unless a cell needs care. */
const USUAL_LABEL = /^[ -~]+\t\d+\t[ -~]+\t[ -~]+\t[ -~]+$/;
/** For so many labels, as a lookup has, V8's own routines are quicker than loops that it has yet to compile. */
const COLD_LABELS = 2048;

/** Writes each variant's cells once, however many pairs it is in. */
export class LabelWriter {
  private text = Buffer.allocUnsafeSlow(1 << 16);
  private labelled = 0;
  private readonly usualSet: LabelSet | undefined;

  constructor(
    private readonly sets: readonly LabelSet[],
    private readonly format: TableFormat,
  ) {
    const isUsual = (set: LabelSet): boolean => set.map(({ before, field }) => before + field).join("") === USUAL_SET;
    this.usualSet = sets.find(isUsual);
  }

  /** Labels the variants whose `used` is not 0. The labels last until the next call. */
  label(variants: readonly LdVariant[], used: Uint8Array): Labels {
    const pieces = new Uint32Array(2 * this.sets.length * variants.length);
    let [longest, piece, length] = [0, 0, 0];
    for (const set of this.sets) {
      for (let at = 0; at < variants.length; at++, piece += 2) {
        if (!used[at]) continue;
        let end = FAILED;
        if (set === this.usualSet) {
          const isCold = this.labelled++ < COLD_LABELS;
          end = isCold
            ? writeUsualCold(this.text, length, variants[at]!)
            : writeUsual(this.text, length, variants[at]!);
        }
        if (end === FAILED) end = this.writeAny(set, length, variants[at]!);
        pieces[piece] = length;
        pieces[piece + 1] = end - length;
        longest = Math.max(longest, end - length);
        length = end;
      }
    }
    return { variants: variants.length, text: this.text.subarray(0, length), pieces, longest };
  }

  private writeAny(set: LabelSet, start: number, variant: LdVariant): number {
    let label = "";
    for (const { before, field } of set) label += before + this.cellOf(variant[field], field);
    const end = start + Buffer.byteLength(label);
    if (end + USUAL_OVERHEAD > this.text.length) this.text = Buffer.concat([this.text], 2 * end);
    return start + this.text.write(label, start);
  }

  private cellOf(value: string | number, field: VariantField): string {
    if (value === "" || Number.isNaN(value)) return MISSING_CELL[this.format];
    if (typeof value === "number") return field === "af" ? formatNumber(value) : String(value);
    return this.format === "ndjson" ? JSON.stringify(value) : value.replace(/[\t\r\n]/g, " ");
  }
}

/** Returns the label's end. It fails where room is short, or a cell needs care. */
function writeUsual(text: Uint8Array, start: number, { chrom, pos, id, a1, a2 }: LdVariant): number {
  const most = chrom.length + id.length + a1.length + a2.length + USUAL_OVERHEAD;
  if (start + most >= text.length || pos !== (pos & MAX_INT32)) return FAILED;
  let end = writePlain(text, start, chrom);
  if (end === FAILED) return FAILED;
  for (let power = 10; power <= pos; power *= 10) end++;
  for (let at = end, rest = pos | 0; at === end || rest > 0; rest = (rest / 10) | 0) text[at--] = ZERO + (rest % 10);
  text[end + 1] = TAB;
  end = writePlain(text, writePlain(text, writePlain(text, end + 2, id), a1), a2);
  return end === FAILED ? FAILED : end - 1;
}

function writeUsualCold(text: Buffer, start: number, { chrom, pos, id, a1, a2 }: LdVariant): number {
  const label = `${chrom}\t${formatExact(pos)}\t${id}\t${a1}\t${a2}`;
  return start + label.length <= text.length && USUAL_LABEL.test(label) ? start + text.write(label, start) : FAILED;
}

/** Writes printable ASCII and a tab. For text this short, a loop is several times quicker than Buffer's write. */
function writePlain(text: Uint8Array, start: number, cell: string): number {
  if (start === FAILED || cell.length === 0) return FAILED;
  for (let at = 0; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code < SPACE || code >= DELETE) return FAILED;
    text[start + at] = code;
  }
  text[start + cell.length] = TAB;
  return start + cell.length + 1;
}
