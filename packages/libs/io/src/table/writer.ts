import type { Job } from "../job.ts";
import type { TableFormat } from "../output/cuts.ts";
import type { Output } from "../output/output.ts";
import { formatExact, formatNumber } from "../text/numbers.ts";

/** Undefined, NaN and "" are missing: `NA` in TSV and null in NDJSON. */
export type Cell = string | number | undefined;

export interface Column<Row> {
  readonly name: string;
  value(row: Row): Cell;
  /** Keeps every digit, for counts, positions and cM. Other numbers keep six. */
  readonly exact?: boolean;
}

/** Where a table goes, and in which format. */
export interface TableTarget {
  readonly path: string;
  readonly format: TableFormat;
}

export class TableWriter<Row> {
  private readonly output: Output;
  private readonly prefixes: readonly string[];
  private readonly isJson: boolean;

  constructor(
    job: Job,
    { path, format }: TableTarget,
    private readonly columns: readonly Column<Row>[],
  ) {
    this.output = job.output(path, { table: format });
    this.isJson = format === "ndjson";
    this.prefixes = columns.map(({ name }, at) => {
      if (this.isJson) return `${at === 0 ? "{" : ","}${JSON.stringify(name)}:`;
      return at === 0 ? "" : "\t";
    });
    if (!this.isJson) this.output.append(`${columns.map(({ name }) => asTsv(name)).join("\t")}\n`);
  }

  /** Adds a row without waiting for the destination. */
  append(row: Row): void {
    const { columns, prefixes } = this;
    let line = "";
    for (let at = 0; at < columns.length; at++)
      line += prefixes[at]! + this.formatCell(columns[at]!.value(row), columns[at]!);
    this.output.append(line + (this.isJson ? "}\n" : "\n"));
  }

  /** Adds a batch of rows, and waits for the destination. */
  write(rows: Iterable<Row>): Promise<void> {
    for (const row of rows) this.append(row);
    return this.output.drain();
  }

  private formatCell(cell: Cell, column: Column<Row>): string {
    if (typeof cell === "number" && Number.isFinite(cell)) return column.exact ? formatExact(cell) : formatNumber(cell);
    if (typeof cell === "string" && cell !== "") return this.isJson ? JSON.stringify(cell) : asTsv(cell);
    return this.isJson ? "null" : "NA";
  }
}

const SPACE = 32;

function asTsv(text: string): string {
  // Looking is much quicker than replacing, and few cells hold a control character.
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) < SPACE) return text.replace(/[\t\r\n]/g, " ");
  return text;
}
