import { parsePosition, type ChromMap, type Variant } from "@ldpipe/genome";
import { counted, DataError, parseNumber, quote } from "@ldpipe/io";
import { isAscii } from "node:buffer";
import { decimalAt, NEWLINE, positionAt, QUOTE, RepeatedField, SPACE, textAt } from "../fields.ts";
import { hasEmptyField, isComment, splitFields } from "./fam.ts";

const BIM_FIELDS = 6;
const [CHROM, ID, CM, POS, A1, A2] = [0, 2, 4, 6, 8, 10];
const NO_BYTES = Buffer.alloc(0);
const TEXT_BYTES = 2048;
/** A longer slice would keep the whole of its string in memory. */
const LONGEST_COPIED_SLICE = 12;

/** Steps through the lines of a .bim, a block at a time, and makes strings only for a variant that is asked for. */
export class BimCursor {
  /** Of the current line. PLINK marks a variant to be ignored with a negative position. */
  chrom = "";
  pos = 0;
  line = 0;
  /** Where the next line starts in the block. */
  following = 0;
  private cm = 0;
  private bytes: Buffer = NO_BYTES;
  /** A stretch of the block, a character a byte. */
  private text = "";
  private textStart = 0;
  private isTextAscii = false;
  /** The start and end of each field. */
  private readonly bounds = new Int32Array(2 * BIM_FIELDS);
  private readonly chroms: RepeatedField;
  /** Set for a line that is not six plain fields. */
  private unusual: Variant | undefined;
  private width = 0;

  constructor(
    private readonly file: string,
    private readonly rename: ChromMap = (name) => name,
  ) {
    this.chroms = new RepeatedField(rename);
  }

  /** `block` holds whole lines. */
  moveTo(block: Buffer, offset = 0): void {
    this.bytes = block;
    this.text = "";
    this.following = offset;
  }

  /** Moves to the next variant; false when the block is used up. */
  next(): boolean {
    while (this.following < this.bytes.length) {
      const start = this.following;
      const fields = this.split();
      this.line++;
      if (fields === BIM_FIELDS && this.readPlain()) return true;
      if (fields > 0 && this.readUnusual(this.bytes.toString("utf8", start, this.following).trimEnd())) return true;
    }
    return false;
  }

  variant(): Variant {
    const { bytes, bounds, chrom, pos, cm } = this;
    if (this.unusual) return this.unusual;
    const id = this.idAt(bounds[ID]!, bounds[ID + 1]!);
    const a1 = textAt(bytes, bounds[A1]!, bounds[A1 + 1]!);
    return { chrom, pos, id, a1, a2: textAt(bytes, bounds[A2]!, bounds[A2 + 1]!), cm };
  }

  /** Cutting up one string is several times faster than decoding each ID. */
  private idAt(start: number, end: number): string {
    const { bytes } = this;
    if (end - start > LONGEST_COPIED_SLICE) return textAt(bytes, start, end);
    if (start < this.textStart || end > this.textStart + this.text.length) {
      this.textStart = start;
      this.text = bytes.toString("latin1", start, start + TEXT_BYTES);
      this.isTextAscii = isAscii(bytes.subarray(start, start + TEXT_BYTES));
    }
    return this.isTextAscii ? this.text.slice(start - this.textStart, end - this.textStart) : textAt(bytes, start, end);
  }

  /** Finds the fields of the next line, and counts them. */
  private split(): number {
    const { bytes, bounds } = this;
    const { length } = bytes;
    let at = this.following;
    let count = 0;
    while (at < length) {
      const byte = bytes[at++]!;
      if (byte === NEWLINE) break;
      if (byte <= SPACE) continue;
      const start = at - 1;
      while (at < length && bytes[at]! > SPACE) at++;
      if (count < BIM_FIELDS) {
        bounds[2 * count] = start;
        bounds[2 * count + 1] = at;
      }
      count++;
    }
    this.following = at;
    return count;
  }

  private readPlain(): boolean {
    const { bytes, bounds } = this;
    if (this.width !== BIM_FIELDS || bytes[bounds[ID]!] === QUOTE) return false;
    this.pos = positionAt(bytes, bounds[POS]!, bounds[POS + 1]!);
    this.cm = decimalAt(bytes, bounds[CM]!, bounds[CM + 1]!);
    this.chrom = this.chroms.read(bytes, bounds[CHROM]!, bounds[CHROM + 1]!);
    this.unusual = undefined;
    return Number.isFinite(this.pos + this.cm);
  }

  /** The first line, which sets the number of fields, and any that needs more care. False for an empty row. */
  private readUnusual(text: string): boolean {
    if (/^[\s,;]*$/.test(text) || isComment(text)) return false;
    const fields = splitFields(text, BIM_FIELDS);
    // PLINK lets the cM column be left out.
    this.width ||= fields.length === BIM_FIELDS - 1 && !hasEmptyField(text) ? fields.length : BIM_FIELDS;
    if (fields.length !== this.width) {
      const found = `${counted(fields.length, "field")} in ${quote(text)}`;
      throw this.error(`expected ${this.width} fields (chromosome, ID, cM, position, a1, a2), found ${found}`);
    }
    if (this.width < BIM_FIELDS) fields.splice(2, 0, "0");
    const [chrom = "", id = "", cmText = "", posText = "", a1 = "", a2 = ""] = fields;
    const { pos, cm } = parsePlace(posText, cmText, (cause) => this.error(cause));
    this.unusual = { chrom: (this.chrom = this.rename(chrom)), pos: (this.pos = pos), id, a1, a2, cm };
    return true;
  }

  private error(cause: string): DataError {
    return new DataError(cause, { file: this.file, line: this.line });
  }
}

/** The position and cM of a line of a .bim or .map. */
export function parsePlace(
  posText: string,
  cmText: string,
  error: (cause: string) => Error,
): Pick<Variant, "pos" | "cm"> {
  const pos = posText.startsWith("-") ? -parsePosition(posText.slice(1)) : parsePosition(posText);
  if (Number.isNaN(pos)) throw error(`the position ${quote(posText)} is not a whole number`);
  const cm = /^(NA|\.)$/.test(cmText) ? 0 : parseNumber(cmText);
  if (!Number.isFinite(cm)) throw error(`the genetic position ${quote(cmText)} is not a number`);
  return { pos, cm };
}
