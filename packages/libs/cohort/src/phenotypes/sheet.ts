import { describeSample, describeSamples, SampleIndex, type SampleId } from "@ldpipe/genotypes";
import { counted, DataError, openTable, quote, type Job, type Report, type TableRow } from "@ldpipe/io";
import { Cells } from "./cells.ts";
import { guessLayout, headerLayout, idOf, isHeader, type Layout } from "./layout.ts";

const NAMES_SHOWN = 12;

/** One column of a file that has a row for each sample. */
export interface SheetColumn {
  readonly file: string;
  readonly name: string;
  /** One for each of the file's rows, whether or not it names one of the samples. */
  readonly cells: Cells;
  readonly lines: readonly number[];
  /** For each sample, its row; -1 where the file lacks it. */
  readonly rowOf: Int32Array;
}

export interface Sheet {
  readonly file: string;
  /** Of all its columns of values. */
  readonly names: readonly string[];
  /** Those that were asked for. */
  readonly columns: readonly SheetColumn[];
}

export interface SheetOptions {
  /** The columns to keep, in any letter case. By default, all. */
  readonly wanted?: readonly string[];
  /** Names a column of a file without a header, by its number from 1. */
  nameOf(column: number): string;
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

const indexes = new WeakMap<readonly SampleId[], SampleIndex>();

/** The files of one run share an index. */
function indexOf(samples: readonly SampleId[]): SampleIndex {
  if (!indexes.has(samples)) indexes.set(samples, new SampleIndex(samples));
  return indexes.get(samples)!;
}

/** Reads a file of values by sample, and matches its rows to `samples` by ID. */
export async function readSheet(
  job: Job,
  path: string,
  samples: readonly SampleId[],
  { wanted, nameOf }: SheetOptions,
): Promise<Sheet> {
  const { report } = job;
  const table = await openTable(await job.input(path), report, { isHeader, allowsEmptyCells: true });
  const { file, labels } = table;
  const index = indexOf(samples);
  const gathered = new Rows(wanted);
  if (labels) {
    gathered.use(headerLayout(table, labels));
    for await (const rows of table.rows()) gathered.add(rows);
  } else {
    const batches: TableRow[][] = [];
    for await (const rows of table.rows()) batches.push(rows);
    const { layout, rows } = guessLayout(batches.flat(), { file, index, report, nameOf });
    gathered.use(layout);
    gathered.add(rows);
  }
  const { names, lines, ids } = gathered;
  if (names.length === 0) throw new DataError("it has no column of values beside the sample IDs", { file });
  if (ids.length === 0) throw new DataError("it has a header, but no rows", { file });
  const { rowOf, strangers } = matchRows(file, gathered, samples, index);
  const absent = samples.filter((_, at) => rowOf[at]! < 0);
  if (strangers.length > 0) accountFor(file, { rows: ids.length, strangers, absent }, report);
  return { file, names, columns: gathered.columns.map(({ name, cells }) => ({ file, name, cells, lines, rowOf })) };
}

/** The columns of `sheets` that have the given names, in that order; all of them without names. */
export function pickColumns(sheets: readonly Sheet[], names: readonly string[] | undefined): SheetColumn[] {
  const columns = sheets.flatMap((sheet) => sheet.columns);
  const wanted = names?.filter((name, at) => names.findIndex((other) => sameName(name, other)) === at);
  return (wanted ?? columns.map(({ name }) => name)).map((name) => {
    const [column, other] = columns.filter((one) => sameName(one.name, name));
    if (!column) throw absentColumn(sheets, name);
    if (other) {
      const files = [...new Set([column.file, other.file])].join(" and ");
      throw new DataError(`two columns are named ${quote(name)}, in ${files}; rename or remove one`);
    }
    return column;
  });
}

function absentColumn(sheets: readonly Sheet[], name: string): DataError {
  const all = sheets.flatMap(({ names }) => names);
  const shown = all.slice(0, NAMES_SHOWN).join(", ") + (all.length > NAMES_SHOWN ? ", …" : "");
  const file = sheets.map((sheet) => sheet.file).join(", ");
  return new DataError(`there is no column ${quote(name)}; the columns are ${shown}`, { file });
}

/** Keeps only the wanted cells, as a biobank's file has thousands of columns. */
class Rows {
  readonly ids: SampleId[] = [];
  readonly lines: number[] = [];
  names: string[] = [];
  columns: { name: string; at: number; cells: Cells }[] = [];
  private layout!: Layout;

  constructor(private readonly wanted: readonly string[] | undefined) {}

  use(layout: Layout): void {
    this.layout = layout;
    this.names = layout.values.map(({ name }) => name);
    const kept = layout.values.filter(({ name }) => this.wanted?.some((one) => sameName(one, name)) ?? true);
    this.columns = kept.map((column) => ({ ...column, cells: new Cells() }));
  }

  add(rows: readonly TableRow[]): void {
    for (const row of rows) {
      this.ids.push(idOf(row, this.layout));
      this.lines.push(row.line);
      for (const { at, cells } of this.columns) cells.push(row.cells[at]!);
    }
  }
}

/** `strangers` are the IDs that name no sample. */
function matchRows(
  file: string,
  rows: Rows,
  samples: readonly SampleId[],
  index: SampleIndex,
): { rowOf: Int32Array; strangers: SampleId[] } {
  const strangers: SampleId[] = [];
  const rowOf = new Int32Array(samples.length).fill(-1);
  rows.ids.forEach((id, row) => {
    const refuse = (cause: string): DataError =>
      new DataError(`${quote(describeSample(id))} ${cause}`, { file, line: rows.lines[row] });
    let found = index.find(id);
    // PLINK joins the two IDs when it writes a VCF.
    if (found.length === 0 && id.fid !== undefined) found = index.find({ iid: `${id.fid}_${id.iid}` });
    if (found.length === 0) return void strangers.push(id);
    if (found.length > 1) throw refuse("names more than one sample; give both the family and individual ID");
    const earlier = rowOf[found[0]!]!;
    if (earlier >= 0 && rows.columns.some(({ cells }) => cells.text(earlier) !== cells.text(row))) {
      throw refuse(`is also on line ${rows.lines[earlier]}, with other values; keep one row for each sample`);
    }
    rowOf[found[0]!] = row;
  });
  return { rowOf, strangers };
}

function accountFor(
  file: string,
  { rows, strangers, absent }: { rows: number; strangers: readonly SampleId[]; absent: readonly SampleId[] },
  report: Report,
): void {
  const unused = `${strangers.length} of ${counted(rows, "row")} not used (${describeSamples(strangers)})`;
  if (absent.length === 0) return report.note(`${file}: ${unused}`);
  const lacking = `${counted(absent.length, "sample")} without a row (${describeSamples(absent)})`;
  const message = `${unused}, and ${lacking}; check that the IDs are spelled alike`;
  if (strangers.length === rows) throw new DataError(`no ID matches: ${message}`, { file });
  report.warn(`${file}: ${message}`);
}
