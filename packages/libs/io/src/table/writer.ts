import type { Job } from "../job.ts";
import type { TableFormat } from "../output/cuts.ts";
import type { Output } from "../output/output.ts";
import { LineBuffer } from "../text/line-buffer.ts";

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

const [TAB, NEWLINE] = [9, 10];
/** Rows go to the output in pieces of about this size. */
const PIECE_BYTES = 1 << 16;

export class TableWriter<Row> {
  private readonly output: Output;
  private readonly lines = new LineBuffer();
  /** What stands before each cell of NDJSON. */
  private readonly keys: readonly string[] | undefined;

  constructor(
    job: Pick<Job, "output">,
    { path, format }: TableTarget,
    private readonly columns: readonly Column<Row>[],
  ) {
    this.output = job.output(path, { table: format });
    const names = columns.map(({ name }) => name);
    if (format === "ndjson") this.keys = names.map((name, at) => `${at === 0 ? "{" : ","}${JSON.stringify(name)}:`);
    else this.output.append(`${names.map((name) => name.replace(/[\t\r\n]/g, " ")).join("\t")}\n`);
  }

  /** Adds a row without waiting for the destination. */
  append(row: Row): void {
    this.addRow(row);
    this.output.append(this.lines.take());
  }

  /** Adds a batch of rows, and waits for the destination. */
  write(rows: Iterable<Row>): Promise<void> {
    for (const row of rows) {
      this.addRow(row);
      if (this.lines.length >= PIECE_BYTES) this.output.append(this.lines.take());
    }
    return this.output.write(this.lines.take());
  }

  private addRow(row: Row): void {
    const { columns, keys, lines } = this;
    for (let at = 0; at < columns.length; at++) {
      if (keys) lines.text(keys[at]!);
      else if (at > 0) lines.byte(TAB);
      this.addCell(columns[at]!.value(row), columns[at]!);
    }
    if (keys) lines.text("}");
    lines.byte(NEWLINE);
  }

  private addCell(cell: Cell, column: Column<Row>): void {
    const { keys, lines } = this;
    if (typeof cell === "string" && cell !== "") lines.text(keys ? JSON.stringify(cell) : cell);
    else if (typeof cell !== "number" || !Number.isFinite(cell)) lines.text(keys ? "null" : "NA");
    else if (column.exact) lines.exact(cell);
    else lines.rounded(cell);
  }
}
