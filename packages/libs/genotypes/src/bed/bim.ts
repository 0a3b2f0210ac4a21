import { parsePosition, type ChromMap, type Variant } from "@ldpipe/genome";
import { counted, DataError, parseNumber, quote } from "@ldpipe/io";
import { BIM_LINE, orderedBimLines, scanBim } from "@ldpipe/kernels";
import { isAscii } from "node:buffer";
import { decimalAt, NEWLINE, positionAt, RepeatedField, textAt } from "../fields.ts";
import { hasEmptyField, isComment, splitFields } from "./fam.ts";

const BIM_FIELDS = 6;
const { chrom: CHROM, id: ID, cmText: CM, posText: POS, a1: A1, a2: A2, end: END, repeatsChrom: REPEATS } = BIM_LINE;
const { doubles: LINE_DOUBLES, words: LINE_WORDS, pos: POS_VALUE, cm: CM_VALUE } = BIM_LINE;
const SCAN = { lines: 1024, linesAfterSkip: 64, bytesPerLine: 64 };
const SKIP_BYTES = 1 << 16;
const NO_BYTES = Buffer.alloc(0);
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
  /** The stretch of the block whose lines were scanned last. Their bounds count from its start. */
  private stretch: Buffer = NO_BYTES;
  private stretchStart = 0;
  /** The same, a character a byte, once a variant is asked for. Empty unless it is ASCII. */
  private text: string | undefined;
  private readonly numbers = new Float64Array(SCAN.lines * LINE_DOUBLES);
  private readonly bounds = new Int32Array(this.numbers.buffer);
  private scanned = 0;
  private current = 0;
  private linesAtOnce = SCAN.lines;
  private readonly chroms: RepeatedField;
  /** Set for a line that is not six plain fields. */
  private unusual: Variant | undefined;
  private isAfterPlain = false;
  private width = 0;

  constructor(
    private readonly file: string,
    private readonly rename: ChromMap = (name) => name,
  ) {
    this.chroms = new RepeatedField(rename);
  }

  /** `block` holds whole lines. An `offset` is for reading just the line there. */
  moveTo(block: Buffer, offset?: number): void {
    this.bytes = block;
    this.following = offset ?? 0;
    this.linesAtOnce = offset === undefined ? SCAN.lines : 1;
    this.scanned = 0;
  }

  /** Moves to the next variant; false when the block is used up. */
  next(): boolean {
    while (this.following < this.bytes.length) {
      const start = this.following;
      this.line++;
      if (++this.current < this.scanned || this.scan()) {
        this.following = this.stretchStart + this.bounds[this.current * LINE_WORDS + END]!;
        if (this.readPlain()) return true;
      } else this.following = this.bytes.indexOf(NEWLINE, start) + 1 || this.bytes.length;
      if (this.readUnusual(this.bytes.toString("utf8", start, this.following).trimEnd())) return true;
    }
    return false;
  }

  /** Passes over lines that tell a survey nothing, as they lie in order between this one and a later one. Counts them. */
  skipOrdered(): number {
    if (this.unusual) return 0;
    const start = this.stretchStart + this.bounds[this.current * LINE_WORDS + CHROM]!;
    const { count, last } = orderedBimLines(this.bytes.subarray(start, start + SKIP_BYTES));
    if (count < 2) return 0;
    this.following = start + last;
    this.scanned = 0;
    this.linesAtOnce = SCAN.linesAfterSkip;
    this.line += count - 1;
    return count - 1;
  }

  /**
   * The current line's variant, and those of the plainest lines that follow it on its chromosome: at most `most` in all,
   * of which only the first can have a negative position. It moves on to the last of them.
   */
  variants(most: number): Variant[] {
    if (this.unusual) return [this.unusual];
    const { stretch, bounds, numbers, chrom, current } = this;
    const end = Math.min(this.scanned, current + most);
    const variants: Variant[] = [];
    this.text ??= isAscii(stretch) ? stretch.toString("latin1") : "";
    for (let line = current, { pos, cm } = this; ;) {
      const at = line * LINE_WORDS;
      variants.push({
        chrom,
        // Whole numbers must stay V8's small integers, or each variant would box its own.
        pos: pos === (pos | 0) ? pos | 0 : pos,
        id: this.fieldAt(at + ID),
        a1: this.fieldAt(at + A1),
        a2: this.fieldAt(at + A2),
        cm: cm === (cm | 0) ? cm | 0 : cm,
      });
      if (++line === end || !bounds[at + LINE_WORDS + REPEATS]) break;
      pos = numbers[line * LINE_DOUBLES + POS_VALUE]!;
      cm = numbers[line * LINE_DOUBLES + CM_VALUE]!;
      if (Number.isNaN(pos + cm)) break;
    }
    this.line += variants.length - 1;
    this.current += variants.length - 1;
    this.following = this.stretchStart + bounds[this.current * LINE_WORDS + END]!;
    return variants;
  }

  /** Cutting up one string is several times faster than decoding each field. */
  private fieldAt(bound: number): string {
    const start = this.bounds[bound]!;
    const end = this.bounds[bound + 1]!;
    return this.text && end - start <= LONGEST_COPIED_SLICE
      ? this.text.slice(start, end)
      : textAt(this.stretch, start, end);
  }

  /** False unless the next line is six bare fields. */
  private scan(): boolean {
    const { bytes, following } = this;
    // Unusual lines come in numbers, and WebAssembly copies whatever it is shown.
    const linesAtOnce = this.isAfterPlain ? this.linesAtOnce : 1;
    const end = bytes.indexOf(NEWLINE, following + (linesAtOnce - 1) * SCAN.bytesPerLine) + 1 || bytes.length;
    const lines = this.numbers.subarray(0, linesAtOnce * LINE_DOUBLES);
    this.scanned = this.width === BIM_FIELDS ? scanBim(bytes.subarray(following, end), lines) : 0;
    if (this.scanned === 0) return false;
    this.stretch = bytes.subarray(following, following + this.bounds[(this.scanned - 1) * LINE_WORDS + END]!);
    this.stretchStart = following;
    this.text = undefined;
    this.current = 0;
    return true;
  }

  private readPlain(): boolean {
    const { stretch, bounds, numbers, current } = this;
    const at = current * LINE_WORDS;
    let pos = numbers[current * LINE_DOUBLES + POS_VALUE]!;
    let cm = numbers[current * LINE_DOUBLES + CM_VALUE]!;
    if (Number.isNaN(pos)) pos = positionAt(stretch, bounds[at + POS]!, bounds[at + POS + 1]!);
    if (Number.isNaN(cm)) cm = decimalAt(stretch, bounds[at + CM]!, bounds[at + CM + 1]!);
    if (!Number.isFinite(pos + cm)) return false;
    this.pos = pos;
    this.cm = cm;
    if (!this.isAfterPlain || !bounds[at + REPEATS]) {
      this.chrom = this.chroms.read(stretch, bounds[at + CHROM]!, bounds[at + CHROM + 1]!);
    }
    this.unusual = undefined;
    return (this.isAfterPlain = true);
  }

  /** The first line, which sets the number of fields, and any that needs more care. False for an empty row. */
  private readUnusual(text: string): boolean {
    this.isAfterPlain = false;
    if (/^#CHROM\s.*\bREF\s+ALT/i.test(text)) throw this.error("the header has REF before ALT, as in a .pvar");
    const fields = splitFields(text, BIM_FIELDS);
    const isWhole = fields.length === (this.width || BIM_FIELDS);
    if (/^[\s,;]*$/.test(text) || isRemark(text, isWhole ? fields.at(-3) : undefined)) return false;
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

/** A comment or header in a .bim or .map. With a position it is a variant, such as one on a spreadsheet's `#N/A`. */
export function isRemark(line: string, posText = ""): boolean {
  return isComment(line) || (line.startsWith("#") && !/^-?\d/.test(posText));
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
