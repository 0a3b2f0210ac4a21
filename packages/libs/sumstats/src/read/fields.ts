import { parsePosition } from "@ldpipe/genome";
import { quote } from "@ldpipe/io";
import { LEAST_PLAIN_P, parseLogP } from "@ldpipe/stats";
import type { Cells } from "./cells.ts";
import type { CellTable } from "./table.ts";

const MISSING = /^(|\.|-|#?n\/?a|[+-]?nan|null|none|[+-]?inf(inity)?)$/i;
const MISSING_TEXT = /^(|\.|#?N\/?A|NaN|nan|na)$/;

/** Reads typed values from cells. A column index of -1 gives the missing value. */
export class Fields {
  /** Describes the first value of the current row that cannot be what its column claims. */
  impossible: string | undefined;

  constructor(private readonly table: CellTable) {}

  /** "" where it is missing. */
  text(cells: Cells, at: number): string {
    if (at < 0) return "";
    const text = cells.text(at);
    return text === "." || (text.length > 1 && text.length <= 4 && MISSING_TEXT.test(text)) ? "" : text;
  }

  /** NaN where it is missing. */
  number(cells: Cells, at: number, min = -Infinity, max = Infinity): number {
    if (at < 0) return NaN;
    const value = cells.number(at);
    if (value >= min && value <= max) return Number.isFinite(value) ? value : NaN;
    const text = cells.text(at);
    if (MISSING.test(text)) return NaN;
    const found = `${this.table.header.names[at]} is ${quote(text)}`;
    if (Number.isNaN(value)) {
      const hint = /^-?[\d.]+,[\d,]+/.test(text)
        ? "; write it without commas, and with a point before any decimals"
        : "";
      throw this.table.lines.error(`${found}, not a number${hint}`);
    }
    this.impossible ??= `${found}, but cannot be ${value < min ? `below ${min}` : `above ${max}`}`;
    return NaN;
  }

  /** The logarithm of a p-value. */
  logP(cells: Cells, at: number): number {
    const p = this.number(cells, at, 0, 1);
    return p < LEAST_PLAIN_P ? parseLogP(cells.text(at)) : Math.log(p);
  }

  position(cells: Cells, at: number): number {
    if (at < 0) return NaN;
    const whole = cells.whole(at);
    if (whole >= 0) return whole;
    const text = cells.text(at);
    const pos = parsePosition(text);
    if (pos >= 0 || MISSING.test(text)) return pos;
    throw this.table.lines.error(`the position ${quote(text)} is not a whole number`);
  }
}
