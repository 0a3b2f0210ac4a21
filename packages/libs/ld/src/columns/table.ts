import { openValueTable, type Site } from "@ldpipe/genome";
import {
  counted,
  DataError,
  isMissingNumber,
  noteTitle,
  parseNumber,
  quote,
  type Job,
  type Table,
  type TableRow,
} from "@ldpipe/io";
import { RowMatcher, type MatchOptions } from "./matcher.ts";
import type { VariantValues } from "./variant-columns.ts";

export interface ValueTableOptions extends MatchOptions {
  /** The columns to take; by default all that do not describe the variant. */
  readonly columns?: readonly string[];
  /** Names the values of a file without a header. */
  readonly defaultName: string;
}

/** Columns that describe a variant, beside those that name it. */
const DESCRIPTIONS = ["cm", "af", "a1", "a2", "chrom", "chr", "pos", "bp"];

interface Layout {
  readonly cells: number;
  /** The columns of values, and their names. */
  readonly columns: readonly number[];
  readonly names: readonly string[];
  /** Columns that are left out for want of a number in the first row. A number further down makes that an error. */
  readonly texts: readonly number[];
  readonly first: TableRow;
}

/** The numbers of a table, row after row. */
interface Numbers {
  readonly file: string;
  readonly names: readonly string[];
  readonly values: Float64Array;
  /** Empty for a table that does not name its variants. */
  readonly sites: readonly Site[];
}

/** Reads a table of numbers. Its rows name their variants, or else there is one for each variant, in order. */
export async function readValueTable(job: Job, path: string, options: ValueTableOptions): Promise<VariantValues> {
  const { file, names, values, sites } = await readNumbers(job, path, options);
  const rowAt = (row: number): Float64Array => values.subarray(row * names.length, (row + 1) * names.length);
  if (sites.length === 0) return inOrder({ file, names, values, sites }, options.ldName);

  const matcher = new RowMatcher(file, sites, job.report, options);
  return {
    names,
    fill(variant, into) {
      const sign = matcher.find(variant);
      if (sign === 0) return;
      for (let at = 0; at < names.length; at++) into[at] = sign * values[matcher.row * names.length + at]!;
    },
    settle: () => matcher.settle((one, other) => rowAt(one).every((value, at) => value === rowAt(other)[at])),
  };
}

function inOrder({ file, names, values }: Numbers, ldName: string): VariantValues {
  const rows = values.length / names.length;
  const mismatch = (variants: string): DataError =>
    new DataError(
      `it has ${counted(rows, "row")}, but ${ldName} gives ${variants}; ` +
        "give one row for each variant, or a header with id, or with chrom and pos",
      { file },
    );
  let row = 0;
  return {
    names,
    fill(_, into) {
      if (row === rows) throw mismatch("more variants");
      for (let at = 0; at < names.length; at++) into[at] = values[row * names.length + at]!;
      row++;
    },
    settle() {
      if (row < rows) throw mismatch(counted(row, "variant"));
    },
  };
}

async function readNumbers(job: Job, path: string, options: ValueTableOptions): Promise<Numbers> {
  const { table, naming, entryOf } = await openValueTable(job, path);
  const sites: Site[] = [];
  const above: TableRow[] = [];
  let layout: Layout | undefined;
  let values = new Float64Array(1024);
  let length = 0;
  for await (const rows of table.rows()) {
    for (const row of rows) {
      if (
        !layout &&
        !table.labels &&
        !row.cells.some((cell) => Number.isFinite(parseNumber(cell)) || /^NA$/i.test(cell))
      ) {
        above.push(row);
        continue;
      }
      layout ??= layoutOf(
        table,
        table.labels ?? labelsAbove(job, table, above, row, options.defaultName),
        row,
        naming,
        options,
      );
      for (const column of layout.texts) {
        if (Number.isFinite(parseNumber(row.cells[column]!))) numberAt(table, layout.first, column);
      }
      if (row.cells.length !== layout.cells) {
        throw table.error(row, `the row has ${counted(row.cells.length, "cell")}, but the first has ${layout.cells}`);
      }
      if (length + layout.cells > values.length) values = grown(values, 2 * values.length + layout.cells);
      for (const column of layout.columns) values[length++] = numberAt(table, row, column);
      if (naming.length === 0) continue;
      const { chrom = "", pos = 0, id = ".", a1 = "", a2 = "" } = entryOf(row);
      const lastChrom = sites.at(-1)?.chrom;
      // One string then serves all the rows of a chromosome.
      sites.push({ chrom: chrom === lastChrom ? lastChrom : chrom, pos, id, a1, a2 });
    }
  }
  if (!layout) throw new DataError("it has no rows of numbers", { file: table.file });
  for (const column of layout.texts)
    job.report.note(`${table.file}: left out column ${column + 1}, which holds no numbers`);
  return { file: table.file, names: layout.names, values: values.subarray(0, length), sites };
}

/** The names in the line above the first numbers, if it has as many cells. Other lines up there are titles. */
function labelsAbove(
  job: Job,
  table: Table,
  above: TableRow[],
  first: TableRow,
  defaultName: string,
): readonly string[] {
  const { length } = first.cells;
  const header = above.at(-1)?.cells.length === length ? above.pop() : undefined;
  for (const { cells, line } of above) noteTitle(job.report, table.file, { text: cells.join(" "), line });
  return header?.cells ?? first.cells.map((_, at) => (length === 1 ? defaultName : `${defaultName}_${at + 1}`));
}

function layoutOf(
  table: Table,
  labels: readonly string[],
  first: TableRow,
  naming: readonly number[],
  options: ValueTableOptions,
): Layout {
  const { file } = table;
  const keys = labels.map((label) => label.toLowerCase());
  const columnOf = (name: string): number => {
    if (keys.includes(name.toLowerCase())) return keys.indexOf(name.toLowerCase());
    throw new DataError(`it has no column ${quote(name)}, only ${labels.join(", ")}`, { file });
  };
  // A separator at the end of each line leaves a column with neither name nor value.
  const filled = [...keys.keys()].filter((column) => keys[column] !== "" || first.cells[column] !== "");
  const others = filled.filter((column) => !naming.includes(column) && !DESCRIPTIONS.includes(keys[column]!));
  const isText = (column: number): boolean => !/\d/.test(first.cells[column]!);
  const texts = options.columns || naming.length === 0 ? [] : others.filter(isText);
  const columns = options.columns?.map(columnOf) ?? others.filter((column) => !texts.includes(column));
  if (columns.length === 0) {
    for (const column of texts) if (isMissingNumber(first.cells[column]!)) numberAt(table, first, column);
    throw new DataError("it names variants, but has no column of numbers", { file });
  }
  const names = columns.map((column) => labels[column]!);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw new DataError(`two columns are named ${quote(repeated)}; rename one`, { file });
  return { cells: labels.length, columns, names, texts, first };
}

function numberAt(table: Table, row: TableRow, column: number): number {
  const value = parseNumber(row.cells[column]!);
  if (Number.isFinite(value)) return value;
  if (!isMissingNumber(row.cells[column]!)) return table.number(row, column);
  throw table.error(
    row,
    `${table.columns?.[column] ?? `column ${column + 1}`} has no value; write 0 where that is meant`,
  );
}

function grown(values: Float64Array, length: number): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(length);
  larger.set(values);
  return larger;
}
