import { counted, DataError, quote, type Report } from "@ldpipe/io";
import { isMissing, looksNumeric, numberIn } from "./cells.ts";
import type { SheetColumn } from "./sheet.ts";

const PLINK_MISSING = -9;
/** Numbers that surveys use for a missing answer. */
const SUSPECT_CODES = [-99, -999, -9999, 99, 999, 9999];
/** Such a number is suspect when it lies this many times the range of the others beyond them. */
const SUSPECT_DISTANCE = 2;

/** Cells that mean a missing value beside `NA` and its like. Undefined stands for −9. */
export type MissingCodes = readonly string[] | undefined;

export function cellError({ file, name, cells, lines }: SheetColumn, row: number, cause: string): DataError {
  return new DataError(`${name} is ${quote(cells.text(row))}, ${cause}`, { file, line: lines[row] });
}

export function missingTest(codes: MissingCodes): (cell: string) => boolean {
  const numbers = codes?.map(numberIn).filter(Number.isFinite) ?? [PLINK_MISSING];
  const words = codes?.map((code) => code.toLowerCase()) ?? [];
  return (cell) => isMissing(cell) || numbers.includes(numberIn(cell)) || words.includes(cell.toLowerCase());
}

/** A number for each of the file's rows, and NaN where it is missing. `wayOut` ends the error for a cell of text. */
export function numbersOf(column: SheetColumn, codes: MissingCodes, wayOut: string, report: Report): Float64Array {
  const { cells } = column;
  const isAbsent = missingTest(codes);
  const missingNumbers = codes?.map(numberIn) ?? [PLINK_MISSING];
  const values = cells.numbers();
  for (let row = nextNaN(values, 0); row < values.length; row = nextNaN(values, row + 1)) {
    if (isAbsent(cells.text(row))) continue;
    const plainly = "write it with digits alone, and a point before any decimals";
    throw cellError(column, row, `not a number; ${looksNumeric(cells.text(row)) ? plainly : wayOut}`);
  }
  let coded = 0;
  for (const code of missingNumbers) {
    for (let row = values.indexOf(code); row >= 0; row = values.indexOf(code, row), coded++) values[row] = NaN;
  }
  if (codes === undefined) warnOfCodes(column, values, coded, report);
  return values;
}

function nextNaN(values: Float64Array, from: number): number {
  let row = from;
  while (row < values.length && !Number.isNaN(values[row])) row++;
  return row;
}

function warnOfCodes({ file, name }: SheetColumn, values: Float64Array, coded: number, report: Report): void {
  const suspects = new Set<number>();
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    if (Math.abs(value) >= 99 && SUSPECT_CODES.includes(value)) suspects.add(value);
    else {
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  if (coded > 0 && least < 0) {
    report.warn(
      `${file}: -9 is taken as missing in ${counted(coded, "row")} of ${name}, which has other negative values; ` +
        "if it is a measurement, give --missing-values NA",
    );
  }
  const reach = SUSPECT_DISTANCE * (most - least);
  for (const code of suspects) {
    if (code >= least - reach && code <= most + reach) continue;
    report.warn(
      `${file}: ${name} has ${code}, far from its other values; if it means missing, give --missing-values=${code}`,
    );
  }
}

/** From a value for each row to one for each sample, with NaN for those that the file lacks. */
export function bySample({ rowOf }: SheetColumn, values: Float64Array): Float64Array {
  const picked = new Float64Array(rowOf.length);
  for (let at = 0; at < rowOf.length; at++) picked[at] = rowOf[at]! < 0 ? NaN : values[rowOf[at]!]!;
  return picked;
}
