/** A space stands for any run of spaces and tabs. */
export type Delimiter = "\t" | "," | ";" | " ";

export const DELIMITERS: readonly Delimiter[] = ["\t", ",", ";", " "];

const MISSING = /^(|\.|na|#?n\/a|[+-]?nan|null)$/i;

/** True for the ways in which programs and spreadsheets write that a number is missing. */
export function isMissingNumber(cell: string): boolean {
  return MISSING.test(cell);
}

/** Splits a line, and strips each cell of the spaces and the quotes round it. */
export function splitCells(line: string, delimiter: Delimiter): string[] {
  if (line.includes('"')) return splitQuoted(delimiter === " " ? line.trim() : line, delimiter);
  if (delimiter === " ") return /\s/.test(line) ? line.trim().split(/\s+/) : [line];
  const cells = line.split(delimiter);
  return /[ \u00a0]/.test(line) ? cells.map((cell) => cell.trim()) : cells;
}

const QUOTED_CELLS = new Map(
  DELIMITERS.map((delimiter) => {
    const [stop, separator] = delimiter === " " ? ["\\s", "\\s+"] : [delimiter, delimiter];
    const padding = delimiter === " " ? "" : " *";
    return [delimiter, new RegExp(`(?:${padding}"([^"]*(?:""[^"]*)*)"${padding}|([^${stop}]*))(${separator}|$)`, "y")];
  }),
);

function splitQuoted(line: string, delimiter: Delimiter): string[] {
  const pattern = QUOTED_CELLS.get(delimiter)!;
  const cells: string[] = [];
  pattern.lastIndex = 0;
  for (;;) {
    const [, quoted, bare, separator] = pattern.exec(line)!;
    cells.push((quoted?.replaceAll('""', '"') ?? bare!).trim());
    if (!separator) return cells;
  }
}

/** The commas of `1:1,563,025` and of `1 1,563,025`, which separate no cells. */
const THOUSANDS = /(?<=([:;]|[^,]\s|\d-)\d{1,3})(,\d{3})+(?!\d)/g;

/** For a file with no header: the first delimiter that most of its lines hold. */
export function guessDelimiter(lines: readonly string[]): Delimiter {
  const isCommon = (delimiter: Delimiter): boolean =>
    lines.filter((line) => line.replace(THOUSANDS, "").includes(delimiter)).length * 2 > lines.length;
  return DELIMITERS.find(isCommon) ?? " ";
}
