import { formatNumber, LineBuffer, type Cell, type Column, type Job, type Output, type TableTarget } from "@ldpipe/io";
import { formatLogP, LEAST_PLAIN_P } from "@ldpipe/stats";
import type { Association, ReadAssociation } from "../association.ts";

const [TAB, NEWLINE] = [9, 10];
const NAMES = ["chrom", "pos", "id", "a1", "a2", "af", "n", "beta", "se", "z", "p"];

/** The columns that follow those of every association in a study of cases and controls. */
export const CASE_COLUMNS: readonly Column<Pick<ReadAssociation, "nCases" | "nControls" | "nEff">>[] = [
  { name: "n_cases", value: (row) => row.nCases, exact: true },
  { name: "n_controls", value: (row) => row.nControls, exact: true },
  { name: "n_eff", value: (row) => row.nEff },
];

/** Writes `chrom pos id a1 a2 af n beta se z p`, and then any further columns. */
export class AssociationWriter<Row extends Association = Association> {
  private readonly output: Output;
  private readonly line = new LineBuffer();
  private readonly keys: readonly string[] | undefined;

  constructor(
    job: Job,
    { path, format }: TableTarget,
    private readonly further: readonly Column<Row>[] = [],
  ) {
    this.output = job.output(path, { table: format });
    const names = [...NAMES, ...further.map(({ name }) => name)];
    if (format === "ndjson") this.keys = names.map((name) => `${JSON.stringify(name)}:`);
    else this.output.append(`${names.join("\t")}\n`);
  }

  /** Adds a batch of rows, and waits for the destination. */
  write(rows: Iterable<Row>): Promise<void> {
    for (const row of rows) {
      if (this.keys) this.addObject(row, this.keys);
      else this.addLine(row);
      this.line.byte(NEWLINE);
    }
    return this.output.write(this.line.take());
  }

  private addLine(row: Row): void {
    this.line.text(row.chrom || "NA");
    this.addNumber(row.pos, true);
    this.addText(row.id);
    this.addText(row.a1);
    this.addText(row.a2);
    this.addNumber(row.af, false);
    this.addNumber(row.n, true);
    this.addNumber(row.beta, false);
    this.addNumber(row.se, false);
    this.addNumber(row.z, false);
    const p = Math.exp(row.logP);
    if (p >= LEAST_PLAIN_P) this.addNumber(p, false);
    else this.addText(formatLogP(row.logP));
    for (const column of this.further) {
      const cell = column.value(row);
      if (typeof cell === "number") this.addNumber(cell, column.exact ?? false);
      else this.addText(cell);
    }
  }

  private addText(text: string | undefined): void {
    this.line.byte(TAB);
    this.line.text(text || "NA");
  }

  private addNumber(value: number, exact: boolean): void {
    this.line.byte(TAB);
    if (!Number.isFinite(value)) this.line.text("NA");
    else if (exact) this.line.exact(value);
    else this.line.rounded(value);
  }

  private addObject(row: Row, keys: readonly string[]): void {
    const values = [
      ...[row.chrom, row.pos, row.id, row.a1, row.a2].map((cell) => asJson(cell, true)),
      asJson(row.af),
      asJson(row.n, true),
      ...[row.beta, row.se, row.z].map((cell) => asJson(cell)),
      Number.isNaN(row.logP) ? "null" : formatLogP(row.logP),
      ...this.further.map((column) => asJson(column.value(row), column.exact)),
    ];
    this.line.text(`{${values.map((value, at) => keys[at]! + value).join(",")}}`);
  }
}

function asJson(cell: Cell, exact = false): string {
  if (typeof cell === "number" && Number.isFinite(cell)) return exact ? String(cell) : formatNumber(cell);
  return typeof cell === "string" && cell !== "" ? JSON.stringify(cell) : "null";
}
