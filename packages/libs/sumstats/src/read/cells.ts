import { parseNumber, splitCells, type Delimiter } from "@ldpipe/io";

const [TAB, SPACE, QUOTE, PLUS, MINUS, POINT, ZERO, LOWER_E, UPPER_E] = [9, 32, 34, 43, 45, 46, 48, 101, 69];
const FIRST_NON_ASCII = 128;
/** A double holds these powers of ten, and whole numbers below this one, exactly: their product rounds as `Number`'s. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const EXACT_BELOW = 2 ** 53;

/** The cells of one line at a time, read from its bytes. Most never become strings. */
export class Cells {
  /** How many cells the line has, not counting empty ones past the header's. */
  count = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly separator: number;

  constructor(
    private readonly delimiter: Delimiter,
    private readonly width: number,
  ) {
    this.separator = delimiter.charCodeAt(0);
    this.starts = new Int32Array(width);
    this.ends = new Int32Array(width);
  }

  /** Moves to a line, which it splits as `splitCells` does. */
  split(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes;
    this.count = 0;
    const isPlain = this.separator === SPACE ? this.splitAtBlanks(start, end) : this.splitAtSeparator(start, end);
    if (!isPlain) this.set(splitCells(bytes.toString("utf8", start, end), this.delimiter));
  }

  /** Moves to a line that is already split. */
  set(cells: readonly string[]): void {
    this.bytes = Buffer.from(cells.join(""));
    this.count = 0;
    let start = 0;
    for (const cell of cells) this.add(start, (start += Buffer.byteLength(cell)));
  }

  length(at: number): number {
    return this.ends[at]! - this.starts[at]!;
  }

  text(at: number): string {
    const start = this.starts[at]!;
    const end = this.ends[at]!;
    if (end - start === 1) return String.fromCharCode(this.bytes[start]!);
    return this.bytes.toString("utf8", start, end);
  }

  /** Compares a cell with ASCII text. */
  equals(at: number, text: string): boolean {
    const start = this.starts[at]!;
    if (this.ends[at]! - start !== text.length) return false;
    for (let k = 0; k < text.length; k++) if (this.bytes[start + k] !== text.charCodeAt(k)) return false;
    return true;
  }

  /** A cell of nothing but digits, or else NaN. */
  whole(at: number): number {
    const end = this.ends[at]!;
    let value = 0;
    for (let k = this.starts[at]!; k < end; k++) {
      const digit = this.bytes[k]! - ZERO;
      if (digit < 0 || digit > 9) return NaN;
      value = value * 10 + digit;
    }
    return this.length(at) > 0 && value < EXACT_BELOW ? value : NaN;
  }

  /** What `parseNumber` gives for a cell. */
  number(at: number): number {
    const { bytes } = this;
    const end = this.ends[at]!;
    let k = this.starts[at]!;
    const isNegative = bytes[k] === MINUS;
    if (isNegative) k++;
    let mantissa = 0;
    let digits = 0;
    let pointAt = -1;
    for (; k < end; k++) {
      const digit = bytes[k]! - ZERO;
      if (digit >= 0 && digit <= 9) {
        mantissa = mantissa * 10 + digit;
        digits++;
      } else if (bytes[k] === POINT && pointAt < 0) pointAt = digits;
      else break;
    }
    const power = (k < end ? this.exponent(k, end) : 0) - (pointAt < 0 ? 0 : digits - pointAt);
    if (digits === 0 || mantissa >= EXACT_BELOW || !(Math.abs(power) < POWERS_OF_TEN.length)) {
      return parseNumber(this.text(at));
    }
    const size = power < 0 ? mantissa / POWERS_OF_TEN[-power]! : mantissa * POWERS_OF_TEN[power]!;
    return isNegative ? -size : size;
  }

  private exponent(from: number, end: number): number {
    const { bytes } = this;
    const sign = bytes[from + 1];
    let k = sign === MINUS || sign === PLUS ? from + 2 : from + 1;
    if ((bytes[from] !== LOWER_E && bytes[from] !== UPPER_E) || k >= end) return NaN;
    let value = 0;
    for (; k < end; k++) {
      const digit = bytes[k]! - ZERO;
      if (digit < 0 || digit > 9) return NaN;
      value = value * 10 + digit;
    }
    return sign === MINUS ? -value : value;
  }

  /** False if the line has quotes, padding or other letters than ASCII, which need the general splitter. */
  private splitAtSeparator(start: number, end: number): boolean {
    const { bytes, separator } = this;
    let from = start;
    for (let k = start; k < end; k++) {
      const byte = bytes[k]!;
      if (byte === separator) {
        this.add(from, k);
        from = k + 1;
      } else if (byte === QUOTE || byte === SPACE || byte >= FIRST_NON_ASCII) return false;
    }
    this.add(from, end);
    return true;
  }

  private splitAtBlanks(start: number, end: number): boolean {
    const { bytes } = this;
    let from = start;
    for (let k = start; k < end; k++) {
      const byte = bytes[k]!;
      if (byte === SPACE || byte === TAB) {
        if (k > from) this.add(from, k);
        from = k + 1;
      } else if (byte === QUOTE || byte >= FIRST_NON_ASCII) return false;
    }
    if (end > from) this.add(from, end);
    return true;
  }

  private add(start: number, end: number): void {
    if (this.count < this.width) {
      this.starts[this.count] = start;
      this.ends[this.count++] = end;
    } else if (end > start) this.count++;
  }
}
