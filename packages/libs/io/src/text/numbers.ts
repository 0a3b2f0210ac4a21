const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const [MINUS, POINT, ZERO, NINE] = [45, 46, 48, 57];
/** A double holds any whole number of this many digits, so that dividing two of them rounds as `Number` does. */
const EXACT_DIGITS = 15;

/** Reads a decimal number, and gives NaN for anything else: `Number` alone takes "" as 0 and "0x10" as 16. */
export function parseNumber(text: string): number {
  const plain = text.length <= EXACT_DIGITS ? parsePlain(text) : NaN;
  if (!Number.isNaN(plain)) return plain;
  return DECIMAL.test(text) ? Number(text) : NaN;
}

/** The commonest form, such as `-1.25`, several times faster than by `Number`; NaN for any other. */
function parsePlain(text: string): number {
  const isNegative = text.length > 0 && text.charCodeAt(0) === MINUS;
  let whole = 0;
  let digits = 0;
  let scale = 0;
  for (let at = isNegative ? 1 : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= NINE) {
      whole = whole * 10 + (code - ZERO);
      scale *= 10;
      digits++;
    } else if (code === POINT && scale === 0) scale = 1;
    else return NaN;
  }
  return digits === 0 ? NaN : (isNegative ? -whole : whole) / (scale || 1);
}

/** Six significant digits, as C's %g prints them; `NA` for what is not finite. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return "NA";
  const plain = formatPlain(Math.abs(value)) ?? formatSmall(Math.abs(value));
  if (plain !== undefined) return value < 0 ? `-${plain}` : plain;
  const rounded = roundToSix(value);
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(rounded);
  return rounded.toExponential().replace(/e([+-])(\d)$/, (_, sign: string, digit: string) => `e${sign}0${digit}`);
}

/**
 * Adding a large number rounds, with ties to even. The first rounding, at the 13th digit, restores a true tie that
 * arithmetic has left a hair to one side. The kernels' text/digits.h does the same.
 */
function roundToSix(value: number): number {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  const digits = Number(`${mantissa}e5`) + 2 ** 27 + (2 ** 52 - 2 ** 27) - 2 ** 52;
  return Math.sign(value) * Number(`${digits}e${Number(exponent) - 5}`);
}

const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const LEADING_ZEROS = ["0.", "0.0", "0.00", "0.000"];
/** Scaling may move a number across a tie that is nearer than this. */
const NEAR_TIE = 1e-6;

/** The commonest sizes, several times faster than by `roundToSix`; undefined for the others, and near a tie. */
function formatPlain(size: number): string | undefined {
  if (!(size >= 1e-4 && size < 999_999)) return undefined;
  let decimals = 0;
  while (decimals < POWERS_OF_TEN.length - 1 && size * POWERS_OF_TEN[decimals]! < 1e5) decimals++;
  const scaled = size * POWERS_OF_TEN[decimals]!;
  let digits = (scaled + 0.5) | 0;
  if (Math.abs(scaled - digits) > 0.5 - NEAR_TIE) return undefined;
  for (; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
  const text = formatExact(digits);
  const whole = text.length - decimals;
  if (decimals === 0) return text;
  return whole > 0 ? `${text.slice(0, whole)}.${text.slice(whole)}` : LEADING_ZEROS[-whole]! + text;
}

/** The same for 1e-9 to 1e-4, where the weights of polygenic scores lie. */
function formatSmall(size: number): string | undefined {
  if (!(size >= 1e-9 && size < 1e-4)) return undefined;
  let exponent = 5;
  while (exponent < POWERS_OF_TEN.length - 1 && size * POWERS_OF_TEN[exponent]! < 1) exponent++;
  const mantissa = formatPlain(size * POWERS_OF_TEN[exponent]!);
  return mantissa === undefined || mantissa === "10" ? undefined : `${mantissa}e-0${exponent}`;
}

const BELOW_1000 = Array.from({ length: 1000 }, (_, value) => String(value));
const THREE_DIGITS = BELOW_1000.map((text) => text.padStart(3, "0"));

/** Every digit, as `String` gives them. Most numbers avoid that, as its cache keeps each result alive into the old heap. */
export function formatExact(value: number): string {
  if (value >>> 0 !== value) return formatMillionths(value) ?? String(value);
  const thousands = Math.floor(value / 1000);
  return thousands === 0 ? BELOW_1000[value]! : formatExact(thousands) + THREE_DIGITS[value - 1000 * thousands]!;
}

const DECIMALS = THREE_DIGITS.map((digits) => digits.slice(0, digits.search(/0*$/)));

/** A number with up to six decimals, as a position in cM has. */
function formatMillionths(value: number): string | undefined {
  const millionths = Math.round(value * 1e6);
  if (!(value > 0 && value < 1e9 && millionths / 1e6 === value)) return undefined;
  const whole = Math.floor(value);
  const thousandths = Math.floor((millionths - whole * 1e6) / 1000);
  const rest = millionths - whole * 1e6 - thousandths * 1000;
  return `${formatExact(whole)}.${rest === 0 ? DECIMALS[thousandths]! : THREE_DIGITS[thousandths]! + DECIMALS[rest]!}`;
}
