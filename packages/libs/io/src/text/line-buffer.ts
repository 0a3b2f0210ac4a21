import { formatNumber } from "./numbers.ts";

const [MINUS, POINT, ZERO, LOWER_E, SPACE] = [45, 46, 48, 101, 32];
const FIRST_NON_ASCII = 128;
const DIGITS = 6;
/** The exponents that `rounded` handles itself. */
const [LEAST_EXPONENT, GREATEST_EXPONENT] = [-99, DIGITS - 1];
const SCALES = Float64Array.from({ length: DIGITS - LEAST_EXPONENT }, (_, power) => Number(`1e${power}`));
/** More than any number takes. */
const NUMBER_BYTES = 32;

/** The power of ten of a number's first digit. The commonest are found much faster than by a logarithm. */
function exponentOf(size: number): number {
  if (!(size >= 1e-4 && size < 1e6)) return Math.floor(Math.log10(size));
  let decimals = 0;
  while (size * SCALES[decimals]! < 1e5) decimals++;
  return DIGITS - 1 - decimals;
}

/** Builds text as bytes, several times faster than joining strings. */
export class LineBuffer {
  private bytes = Buffer.allocUnsafe(1 << 12);
  length = 0;

  /** What has been added since the last call. It is valid until more is added. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.length++] = code;
  }

  /** Adds text as it is. */
  verbatim(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  /** Adds text, with a space for each tab or line break in it. */
  text(text: string): void {
    this.reserve(3 * text.length);
    const { bytes, length } = this;
    for (let k = 0; k < text.length; k++) {
      const code = text.charCodeAt(k);
      if (code >= FIRST_NON_ASCII || code < SPACE) return this.verbatim(text.replace(/[\t\r\n]/g, " "));
      bytes[length + k] = code;
    }
    this.length += text.length;
  }

  /** Adds a finite number with all its digits. */
  exact(value: number): void {
    if (value !== (value | 0) || value < 0) return this.text(String(value));
    let count = 1;
    for (let limit = 10; limit <= value; limit *= 10) count++;
    this.reserve(count);
    this.digits(value, count);
  }

  /** Adds what `formatNumber` gives. */
  rounded(value: number): void {
    const size = Math.abs(value);
    const exponent = exponentOf(size);
    if (!(exponent >= LEAST_EXPONENT && exponent <= GREATEST_EXPONENT)) return this.text(formatNumber(value));
    const scaled = size * SCALES[DIGITS - 1 - exponent]!;
    let mantissa = (scaled + 0.5) | 0;
    // Near a tie or a power of ten, the error of the product could decide the rounding.
    if (Math.abs(scaled - mantissa) > 0.499999 || mantissa < 1e5 || mantissa >= 1e6)
      return this.text(formatNumber(value));

    let count = DIGITS;
    const wholeDigits = exponent < -4 ? 1 : exponent + 1;
    for (; count > wholeDigits && mantissa % 10 === 0; count--) mantissa = (mantissa / 10) | 0;
    this.reserve(NUMBER_BYTES);
    if (value < 0) this.bytes[this.length++] = MINUS;
    this.decimal(mantissa, Math.max(1, wholeDigits), count - wholeDigits);
    if (exponent >= -4) return;
    this.bytes[this.length++] = LOWER_E;
    this.bytes[this.length++] = MINUS;
    this.digits(-exponent, 2);
  }

  private decimal(mantissa: number, before: number, after: number): void {
    if (after === 0) return this.digits(mantissa, before);
    const unit = SCALES[after]! | 0;
    const whole = (mantissa / unit) | 0;
    this.digits(whole, before);
    this.bytes[this.length++] = POINT;
    this.digits(mantissa - whole * unit, after);
  }

  /** Pads with leading zeros to `count` digits. */
  private digits(value: number, count: number): void {
    const { bytes, length } = this;
    for (let k = count - 1, rest = value | 0; k >= 0; k--) {
      const next = (rest / 10) | 0;
      bytes[length + k] = ZERO + rest - next * 10;
      rest = next;
    }
    this.length += count;
  }

  private reserve(room: number): void {
    if (this.length + room <= this.bytes.length) return;
    this.bytes = Buffer.concat([this.bytes.subarray(0, this.length)], 2 * (this.length + room));
  }
}
