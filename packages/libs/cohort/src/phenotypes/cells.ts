import { parseNumber } from "@ldpipe/io";

/** As R, pandas, SAS, SQL and spreadsheets write a missing value. */
const MISSING = /^(|na|n\/a|#n\/a|#na|<na>|nan|null|\\n|\.|-|\?)$/i;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** NaN for a cell that is no number. Text from a word processor has another minus sign. */
export function numberIn(cell: string): number {
  const value = parseNumber(cell);
  if (Number.isFinite(value)) return value;
  return cell.startsWith("−") ? -numberIn(cell.slice(1)) : NaN;
}

/** True also for a number in a form that is not read, such as `1,75` or `12%`, which must not pass for a category. */
export function looksNumeric(cell: string): boolean {
  return /^[<>(]?[-+−$€£]*[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?[%)-]?$/i.test(cell);
}
