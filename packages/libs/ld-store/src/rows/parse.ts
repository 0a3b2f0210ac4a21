import { parsePosition, type ChromMap } from "@ldpipe/genome";
import { counted, parseNumber, quote, type StreamScanner } from "@ldpipe/io";
import { countOutside, decodeBase64 } from "@ldpipe/kernels";
import { NO_R, R_SCALE, type LdHeader, type LdVariant, type RValues } from "../source.ts";
import { R_ARRAYS } from "../values.ts";
import { ROW_COLUMNS } from "./format.ts";

export interface Row {
  readonly variant: LdVariant;
  readonly number: number;
  readonly partners: number;
}

const TAB = 9;
const SPACE = 32;
/** The r cell of a row without partners is a dot. */
const NO_PARTNERS = 46;
const FIRST_NON_ASCII = 128;
const R_COLUMN = ROW_COLUMNS.length - 1;
/** Leaves room for the rounding of another program's floating point. */
const MAX_FLOAT_R = 1.001;

/** Reads the scanner's current line as a row. Columns after `r` are allowed, and ignored. */
export class RowParser {
  /** The bounds of the r cell. */
  private valuesStart = 0;
  private valuesEnd = 0;
  private readonly cells: string[] = [];
  private readonly cellEnds = new Uint32Array(R_COLUMN);

  constructor(
    private readonly lines: StreamScanner,
    private readonly header: LdHeader,
    private readonly rename: ChromMap,
  ) {
    if (ROW_COLUMNS.some((name, at) => lines.columns[at] !== name)) {
      throw lines.error(`expected the columns ${ROW_COLUMNS.join(" ")}, separated by tabs`);
    }
  }

  parse(): Row {
    this.split();
    const [chrom, , id, a1, a2, cm, af, , varies] = this.cells as [string, ...string[]];
    const variant = {
      chrom: this.rename(chrom),
      pos: this.whole(1),
      id: id!,
      a1: a1!,
      a2: a2!,
      cm: parseNumber(cm!),
      af: parseNumber(af!),
      called: this.whole(7),
      varies: varies === "1",
    };
    if (!Number.isFinite(variant.cm)) throw this.wrong(5, "a number");
    if (af !== "NA" && !(variant.af >= 0 && variant.af <= 1)) throw this.wrong(6, "a frequency or NA");
    if (variant.called > this.header.sampleSize) throw this.wrong(7, `at most ${this.header.sampleSize}`);
    if (varies !== "1" && varies !== "0") throw this.wrong(8, "0 or 1");
    const partners = this.whole(10);
    const bytes = partners * R_ARRAYS[this.header.dtype].BYTES_PER_ELEMENT;
    if (this.valuesEnd - this.valuesStart !== 4 * Math.ceil(bytes / 3)) throw this.badValues(partners);
    return { variant, number: this.whole(9), partners };
  }

  /** Puts the row's r into an array of their number. */
  decodeInto(r: RValues): void {
    if (r.length === 0) return;
    if (!decodeBase64(this.lines.bytes, this.valuesStart, this.valuesEnd, r, 0, r.byteLength)) {
      throw this.badValues(r.length);
    }
    const { dtype } = this.header;
    if (R_SCALE[dtype] !== 1 || countOutside(r, MAX_FLOAT_R) === 0) return;
    const wild = r.find((value) => !Object.is(value, NO_R[dtype]) && Math.abs(value) > MAX_FLOAT_R);
    if (wild !== undefined) throw this.lines.error(`an r is ${wild}; is ##dtype=${dtype} right?`);
  }

  private split(): void {
    const { bytes, start, end: lineEnd } = this.lines;
    const { cellEnds, cells } = this;
    let at = start;
    let tabs = 0;
    let allBits = 0;
    for (; tabs < R_COLUMN && at < lineEnd; at++) {
      allBits |= bytes[at]!;
      if (bytes[at] === TAB) cellEnds[tabs++] = at;
    }
    if (tabs < R_COLUMN) throw this.lines.error(`the row has ${counted(tabs + 1, "cell")}, not ${ROW_COLUMNS.length}`);
    // Cutting up one string is several times faster than decoding each cell.
    const ascii = allBits < FIRST_NON_ASCII ? bytes.toString("latin1", start, at) : undefined;
    for (let column = 0, from = start; column < R_COLUMN; from = cellEnds[column++]! + 1) {
      const to = cellEnds[column]!;
      cells[column] = ascii?.slice(from - start, to - start) ?? bytes.toString("utf8", from, to);
      if (from === to || bytes[from] === SPACE || bytes[to - 1] === SPACE) {
        throw this.wrong(column, "text without spaces round it");
      }
    }

    const tab = this.lines.columns.length > ROW_COLUMNS.length ? bytes.indexOf(TAB, at) : -1;
    let end = tab >= 0 && tab < lineEnd ? tab : lineEnd;
    while (end > at && (bytes[end - 1] === SPACE || bytes[end - 1] === TAB)) end--;
    this.valuesStart = at;
    this.valuesEnd = end === at + 1 && bytes[at] === NO_PARTNERS ? at : end;
  }

  private whole(column: number): number {
    const value = parsePosition(this.cells[column]!);
    if (Number.isNaN(value)) throw this.wrong(column, "a whole number");
    return value;
  }

  private wrong(column: number, expected: string): Error {
    return this.lines.error(`${ROW_COLUMNS[column]} is ${quote(this.cells[column]!)}, not ${expected}`);
  }

  private badValues(partners: number): Error {
    return this.lines.error(`r is not the base64 of ${counted(partners, `${this.header.dtype} value`)}`);
  }
}
