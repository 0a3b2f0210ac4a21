// Reads the fields of a line straight from its bytes. Each takes `bytes[start .. end)`.
import { parsePosition } from "@ldpipe/genome";
import { parseNumber } from "@ldpipe/io";

export const TAB = 9;
export const NEWLINE = 10;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const DOT = 46;
export const ZERO = 48;

/** A fault in a record, whose place the catcher knows. */
export class RecordError extends Error {}

/** So many digits always fit a double exactly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The field as text, without spaces round it. */
export function textAt(bytes: Buffer, start: number, end: number): string {
  const first = bytes[start]!;
  if (end - start === 1 && first > SPACE) return String.fromCharCode(first);
  const text = bytes.toString(undefined, start, end);
  return first === SPACE || bytes[end - 1] === SPACE ? text.trim() : text;
}

/** A whole number that is not negative; NaN for anything else. */
export function positionAt(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  let at = start;
  for (let digit; at < end && (digit = bytes[at]! - ZERO) >= 0 && digit <= 9; at++) value = value * 10 + digit;
  if (at === end && end > start && end - start <= EXACT_DIGITS) return value;
  return parsePosition(textAt(bytes, start, end).replace(/^\+/, ""));
}

/** A decimal number; NaN for anything else. */
export function decimalAt(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  let point = -1;
  let at = start;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) value = value * 10 + digit;
    else if (bytes[at] === DOT && point < 0 && at > start) point = at;
    else break;
  }
  if (at < end || end === start || end - start > EXACT_DIGITS) return parseNumber(textAt(bytes, start, end));
  return point < 0 ? value : value / POWERS_OF_TEN[end - point - 1]!;
}

/** Reads a field that mostly repeats from line to line, such as the chromosome, making a string only when it changes. */
export class RepeatedField {
  private last: Uint8Array | undefined;
  private value = "";

  constructor(private readonly convert: (text: string) => string = (text) => text) {}

  read(bytes: Buffer, start: number, end: number): string {
    const { last } = this;
    if (last?.length === end - start) {
      let same = 0;
      while (same < last.length && last[same] === bytes[start + same]) same++;
      if (same === last.length) return this.value;
    }
    this.value = this.convert(textAt(bytes, start, end));
    this.last = Uint8Array.prototype.slice.call(bytes, start, end);
    return this.value;
  }
}
