import {
  counted,
  DataError,
  headText,
  noteTitle,
  openTable,
  quote,
  requireHeapRoom,
  STANDARD_STREAM,
} from "@ldpipe/io";
import type { Job, Report, Table, TableRow } from "@ldpipe/io";
import { basename } from "node:path";
import { guessLayout, headerLayout, isHeader, isStatistic, type Layout } from "./layout.ts";
import { RowReader } from "./rows.ts";
import type { WeightScale, WeightTable } from "./weights.ts";

const MAX_TITLE_LINES = 3;

export interface WeightOptions {
  /** The columns of weights, where their names do not show it. */
  readonly weightName?: readonly string[];
  /** By default `sd` for a file of viprs, and otherwise `allele`. */
  readonly weightScale?: WeightScale;
}

/** Reads our own weights, PGS Catalog scoring files, viprs's .fit and PLINK's score files. */
export async function readWeights(job: Job, paths: readonly string[], options: WeightOptions): Promise<WeightTable[]> {
  const tables: WeightTable[] = [];
  for (const path of paths) tables.push(await readTable(job, path, options, paths.length > 1));
  return tables;
}

async function readTable(job: Job, path: string, options: WeightOptions, isOneOfMany: boolean): Promise<WeightTable> {
  const { report } = job;
  const input = await job.input(path);
  const head = headText(input);
  const name = (metadata(head, "pgs_id") ?? stemOf(path)).replace(/\s+/g, "_");
  const unit = isOneOfMany ? `${name} weight` : "weight";
  const table = await openTable(input, report, { isHeader });
  const { file, labels } = table;
  if (!labels && options.weightName) throw new DataError("--weight-name needs a header that names a1", { file });
  const start = (layout: Layout): RowReader => new RowReader(table, layout, unit, report);
  const named = labels && headerLayout(table, labels, options.weightName);
  if (named?.areLeftOver) {
    report.note(
      `${file}: no column is named weight, so the weights are ${named.weights.map(({ at }) => labels![at]).join(", ")}`,
    );
  }
  let reader = named && start(named);
  let width = 0;
  for await (const rows of table.rows()) {
    if (!reader) {
      const layout = skipTitles(table, rows, report);
      [reader, width] = [start(layout), layout.weights.at(-1)!.at + 1];
    }
    for (const row of rows) {
      if (!labels) requireWidth(table, row, width);
      reader.add(row);
    }
    report.read(unit, rows.length);
    requireHeapRoom(file);
  }
  if (!reader?.columns[0]!.weights.length) throw new DataError("it has no rows of weights", { file });
  if (reader.weightless > 0) {
    report.warn(`${file}: the weight is missing in ${counted(reader.weightless, "row")}, which the score leaves out`);
  }

  const isViprs = table.columns?.some((column) => column.startsWith("var_beta"));
  const scale = options.weightScale ?? (isViprs ? "sd" : "allele");
  if (isViprs && !options.weightScale) report.note(`${file}: the weights of viprs are per standard deviation`);
  checkMetadata(head, reader.columns[0]!.weights.length, file, report);
  return { file, name, unit, scale, rows: reader.rows, columns: reader.columns };
}

function checkMetadata(head: string, rows: number, file: string, report: Report): void {
  const ratio = /^(or|hr|or\/hr|odds ratio)$/i.exec(metadata(head, "weight_type") ?? "");
  if (ratio)
    report.warn(`${file}: its weight_type is ${ratio[0]}; the weights are added as they are, with no logarithm`);
  const stated = Number(metadata(head, "variants_number"));
  if (rows < stated)
    report.note(
      `${file}: it holds only ${rows.toLocaleString("en-US")} of the score's ${counted(stated, "variant")}, so it is a part or was cut short`,
    );
}

/** Takes the lines above the first row of weights off `rows`. */
function skipTitles(table: Table, rows: TableRow[], report: Report): Layout {
  if (rows[0]!.cells.some((cell) => /^#?iid$/i.test(cell))) {
    throw table.error(rows[0]!, "its rows are samples, not variants; weights on samples need prs-score --by-variant");
  }
  const first = rows.slice(0, MAX_TITLE_LINES + 1).findIndex(guessLayout);
  if (first < 0) {
    const wayOut = "give it a header such as `chrom pos id a1 a2 weight`, or rows of ID, allele and weight";
    throw table.error(rows[0]!, `this is no file of weights; ${wayOut}`);
  }
  const layout = guessLayout(rows[first]!)!;
  const header = rows[first - 1];
  if (header?.cells.length === rows[first]!.cells.length) {
    const statistic = layout.weights.map(({ at }) => header.cells[at]!).find(isStatistic);
    const wayOut = "name the columns id, a1 and weight (of an odds ratio, take the logarithm first)";
    if (statistic) throw table.error(header, `${quote(statistic)} is no column of weights; ${wayOut}`);
  }
  for (const { cells, line } of rows.splice(0, first)) noteTitle(report, table.file, { text: cells.join(" "), line });
  const order = layout.chrom < 0 ? "ID, effect allele" : "chromosome, ID, position, effect allele, other allele";
  report.note(
    `${table.file}: with no known header, its columns are ${order} and ${counted(layout.weights.length, "weight")}`,
  );
  return layout;
}

function requireWidth(table: Table, row: TableRow, width: number): void {
  const filled = row.cells.findLastIndex(Boolean) + 1;
  if (filled !== width) throw table.error(row, `the row has ${counted(filled, "cell")} but the first has ${width}`);
}

/** The value of one of the PGS Catalog's `#key=value` lines. */
function metadata(head: string, key: string): string | undefined {
  return new RegExp(`^"?#\\s*${key}\\s*=([^\\t,;"\\r\\n]*)`, "im").exec(head)?.[1]?.trim() || undefined;
}

function stemOf(path: string): string {
  return path === STANDARD_STREAM ? "stdin" : basename(path).replace(/(?<=.)(\.\w+)?(\.gz|\.zst)?$/, "");
}
