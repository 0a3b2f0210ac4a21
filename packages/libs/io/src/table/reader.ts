import { DataError, describePlace, quote } from "../errors.ts";
import type { Input } from "../input/input.ts";
import { counted, type Report } from "../report.ts";
import { parseNumber } from "../text/numbers.ts";
import { DELIMITERS, guessDelimiter, splitCells, type Delimiter } from "./cells.ts";
import { readLines, type Line } from "./lines.ts";

/** How many lines, comments aside, may stand above a header. */
const MAX_TITLE_LINES = 20;
/** Columns that mark a lower-case, tab-separated header as one of ldpipe's own. */
const OWN_COLUMN = /^(a1|iid|candidate|r|r2|parameter|metric|\w+_[ab])$/;
/** Few enough for the cells to die young, which keeps garbage collection cheap. */
const BATCH_ROWS = 256;
const CUT_SHORT = "the table is cut short: the command that wrote it failed, or it was truncated";

export interface TableRow {
  readonly cells: readonly string[];
  readonly line: number;
}

export interface TableOptions {
  /** Tells the header from a title or data, given a line's cells in lower case and without a leading `#`. */
  isHeader(names: readonly string[]): boolean;
  /** Takes an empty last cell as a missing value even under one of ldpipe's own headers. */
  readonly allowsEmptyCells?: boolean;
}

/** The names that each of some columns may have, best first and in lower case. */
export type ColumnNames<Part extends string = string> = Readonly<Record<Part, readonly string[]>>;

/** For `isHeader`: true of a line that names every one of these columns. */
export function namesEvery(columns: ColumnNames): TableOptions["isHeader"] {
  return (names) => Object.values(columns).every((aliases) => aliases.some((alias) => names.includes(alias)));
}

/** Gives a line's cells, or undefined for a line that is no row. */
type Parse = (line: Line) => string[] | undefined;

/** A table as people save it: tabs, commas, semicolons, spaces or NDJSON, with or without quotes, title and header. */
export class Table {
  /** In lower case. Undefined where no header was found, and then rows may differ in length. */
  readonly columns: readonly string[] | undefined;

  constructor(
    readonly file: string,
    /** The header's cells as the file spells them. */
    readonly labels: readonly string[] | undefined,
    private readonly lines: AsyncIterable<Line[]>,
    private readonly parse: Parse,
  ) {
    this.columns = labels?.map(columnName);
  }

  /** The index of the first of `names` that is a column, or -1. */
  find(...names: readonly string[]): number {
    const { columns = [] } = this;
    const name = names.find((candidate) => columns.includes(candidate));
    if (name === undefined) return -1;
    if (columns.indexOf(name) !== columns.lastIndexOf(name)) {
      throw new DataError(`two columns are named ${quote(name)}; rename one`, { file: this.file });
    }
    return columns.indexOf(name);
  }

  /** The index of each of these columns, or -1. `suffix` follows every name, as `_a` does in a table of pairs. */
  findEach<Part extends string>(columns: ColumnNames<Part>, suffix = ""): Record<Part, number> {
    const found = Object.entries<readonly string[]>(columns).map(([part, names]) => [
      part,
      this.find(...names.map((name) => name + suffix)),
    ]);
    return Object.fromEntries(found) as Record<Part, number>;
  }

  /** Reads the rows, once, in batches. Under a header, each has a cell for every column. */
  async *rows(): AsyncGenerator<TableRow[]> {
    for await (const batch of this.lines) {
      const rows: TableRow[] = [];
      for (const line of batch) {
        const cells = this.parse(line);
        if (cells && rows.push({ cells, line: line.line }) === BATCH_ROWS) yield rows.splice(0);
      }
      if (rows.length > 0) yield rows;
    }
  }

  /** A cell that must be a number. */
  number(row: TableRow, column: number): number {
    const cell = row.cells[column] ?? "";
    const value = parseNumber(cell);
    if (Number.isFinite(value)) return value;
    const hint = /^-?[\d.]+,[\d,.]+$/.test(cell)
      ? "; write it without commas, and with a point before any decimals"
      : "";
    throw this.error(row, `${this.columns?.[column] ?? `column ${column + 1}`} is ${quote(cell)}, not a number${hint}`);
  }

  error({ line }: TableRow, cause: string): DataError {
    return new DataError(cause, { file: this.file, line });
  }
}

export async function openTable(input: Input, report: Report, options: TableOptions): Promise<Table> {
  const { isHeader, allowsEmptyCells = false } = options;
  const file = input.name;
  const source = readLines(input);
  const top: Line[] = [];
  let plainLines = 0;
  while (plainLines <= MAX_TITLE_LINES) {
    const batch = await source.next();
    if (batch.done) break;
    for (const line of batch.value) if (top.push(line) && !isComment(line)) plainLines++;
  }
  async function* linesFrom(at: number): AsyncGenerator<Line[]> {
    yield top.slice(at);
    yield* source;
  }

  const [first] = top;
  if (!first) throw new DataError(`${file} is empty`);
  if (first.text.trimStart().startsWith("{")) {
    const keys = Object.keys(parseObject(first, file));
    const parse: Parse = (line) => objectCells(parseObject(line, file), keys);
    return new Table(file, keys, linesFrom(0), parse);
  }

  const plain = top.filter((line) => !isComment(line)).slice(0, MAX_TITLE_LINES + 1);
  const found = findHeader(top.slice(0, top.indexOf(plain.at(-1) ?? top.at(-1)!) + 1), isHeader);
  if (found) {
    const { line, delimiter } = found;
    for (const title of plain) if (title.line < line.line) noteTitle(report, file, title);
    const header = readHeader(line, delimiter, line === top.at(-1), file, allowsEmptyCells);
    return new Table(file, header.labels, linesFrom(top.indexOf(line) + 1), header.parse);
  }
  const delimiter = guessDelimiter(plain.map(({ text }) => text));
  const parse: Parse = (line) => (isComment(line) ? undefined : splitCells(line.text, delimiter));
  return new Table(file, undefined, linesFrom(0), parse);
}

/** Says that a line above the data was skipped. */
export function noteTitle(report: Report, file: string, { text, line }: Line): void {
  report.note(`${describePlace({ file, line })}: skipped a title, ${quote(text)}`);
}

function findHeader(
  lines: readonly Line[],
  isHeader: TableOptions["isHeader"],
): { line: Line; delimiter: Delimiter } | undefined {
  const namesOf = ({ text }: Line, delimiter: Delimiter): string[] => splitCells(text, delimiter).map(columnName);
  for (const line of lines) {
    const delimiter = DELIMITERS.find((candidate) => candidate !== " " && isHeader(namesOf(line, candidate)));
    if (delimiter) return { line, delimiter };
  }
  // A title such as "SNP list" also has a column's name among its words, but seldom as many words as a row has cells.
  const spaced = lines.filter((line) => isHeader(namesOf(line, " ")));
  const fits = (line: Line): boolean => {
    const next = lines[lines.indexOf(line) + 1];
    return !next || (!spaced.includes(next) && namesOf(next, " ").length === namesOf(line, " ").length);
  };
  const line = spaced.find(fits) ?? spaced.find((one) => namesOf(lines[lines.indexOf(one) + 1]!, " ").length > 1);
  return line && { line, delimiter: " " };
}

function readHeader(
  header: Line,
  delimiter: Delimiter,
  isAlone: boolean,
  file: string,
  allowsEmptyCells: boolean,
): { labels: string[]; parse: Parse } {
  const names = splitCells(header.text, delimiter);
  const isOwn = !allowsEmptyCells && delimiter === "\t" && names.some((name) => OWN_COLUMN.test(name));
  if (isOwn && isAlone && names.at(-1) === "") throw new DataError(CUT_SHORT, { file, line: header.line });
  while (names.at(-1) === "") names.pop();

  const parse: Parse = ({ text, line }) => {
    // Tables joined by `cat` repeat their header.
    if (text === header.text || text.startsWith("#")) return undefined;
    const cells = splitCells(text, delimiter);
    while (cells.length > names.length && cells.at(-1) === "") cells.pop();
    if (cells.length !== names.length) {
      throw new DataError(describeWidth(cells.length, names.length), {
        file,
        line,
      });
    }
    if (isOwn && cells.at(-1) === "") {
      throw new DataError(`the last cell is empty, so ${CUT_SHORT} (a missing value is written NA)`, { file, line });
    }
    return cells;
  };
  return { labels: names, parse };
}

function isComment({ text }: Line): boolean {
  return text.startsWith("#");
}

function columnName(cell: string): string {
  return cell.replace(/^#+\s*/, "").toLowerCase();
}

function parseObject({ text, line }: Line, file: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  } catch {
    if (!text.trimEnd().endsWith("}"))
      throw new DataError(`the object does not close, so ${CUT_SHORT}`, { file, line });
  }
  throw new DataError(`${quote(text)} is not a JSON object`, { file, line });
}

function objectCells(object: Record<string, unknown>, keys: readonly string[]): string[] {
  return keys.map((key) => {
    const value = object[key] ?? "NA";
    return typeof value === "string" ? value : JSON.stringify(value);
  });
}

/** What is wrong with a row that is not as long as its header. */
export function describeWidth(cells: number, width: number): string {
  const cause = `the row has ${counted(cells, "cell")} but the header has ${width}`;
  return cells === width + 1 ? `${cause}; if R wrote row names, write it with row.names = FALSE` : cause;
}
