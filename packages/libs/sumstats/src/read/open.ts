import { DataError, quote, type Job, type Report } from "@ldpipe/io";
import type { AssociationSource, ReadAssociation } from "../association.ts";
import { layoutOf, type Layout } from "../dialects/layout.ts";
import { announceLayout, requireColumns } from "./announce.ts";
import type { Cells } from "./cells.ts";
import { Fields } from "./fields.ts";
import { Plausibility } from "./plausibility.ts";
import { RowReader } from "./rows.ts";
import { studyOf, type SampleSizes, type Study } from "./study.ts";
import { openCellTable, type CellTable, type TableOptions } from "./table.ts";

/** Small enough for the rows to die young, which keeps garbage collection cheap. */
const BATCH_ROWS = 1024;

export interface ReadOptions extends TableOptions, SampleSizes {
  /** Every row must have an effect allele and a z. Otherwise a p-value is enough. */
  readonly signed?: boolean;
  /** The term of the model whose rows to take; ADD by default. */
  readonly test?: string;
  /** Takes the size of z from the p-value even where the file has a z or a standard error. */
  readonly zFromP?: boolean;
}

/** Opens association results of any dialect. The rows are reported as the unit "association", read or dropped. */
export async function openAssociations(job: Job, path: string, options: ReadOptions = {}): Promise<AssociationSource> {
  const input = await job.input(path);
  const table = await openCellTable(input, job.report, options);
  const layout = layoutOf(table.header, options);
  const { at } = layout;
  requireColumns(layout, options.signed ?? false);
  const isOwn = layout.dialect.name === "ldpipe" && layout.header.names[at.a1] === "a1";
  if (!isOwn || options.columns) announceLayout(layout, options, job.report);
  if (options.n !== undefined && at.n >= 0) {
    job.report.note(`${input.name}: --n holds only for the rows without a value of ${layout.header.names[at.n]}`);
  }
  if (options.trait !== undefined && at.trait < 0 && layout.dialect.name !== "gwas-vcf") {
    throw new DataError("it has no column of traits for --trait; name it with --column trait=NAME", table.header);
  }
  if (options.test !== undefined && at.test < 0) {
    throw new DataError("it has no column of tests for --test; name it with --column test=NAME", table.header);
  }
  const study = studyOf(input, layout, options, job.report);
  const caseCounts = Math.max(at.n_cases, at.n_eff, at.half_n_eff) >= 0 || study.nCases !== undefined;
  const has = {
    n: at.n >= 0 || caseCounts || study.n !== undefined,
    caseCounts,
    oddsRatios: at.or >= 0,
    frequency: Math.max(at.af, at.af_a2, at.af_controls, at.ac, at.maf) >= 0,
    info: at.info >= 0,
  };
  return { name: input.name, has, batches: () => new Reading(table, layout, study, options, job.report).batches() };
}

/** One pass over the rows, which sorts them into those that can be used and those that cannot. */
class Reading {
  private readonly fields: Fields;
  private readonly rows: RowReader;
  private readonly plausibility: Plausibility;
  private readonly test: string;
  private batch: ReadAssociation[] = [];
  private unreported = 0;
  private kept = 0;
  private hasRows = false;
  private otherTest: string | undefined;
  private firstTrait: string | undefined;
  /** Set while the last row is a malformed one. */
  private lastFault: { cause: string; line: number } | undefined;

  constructor(
    private readonly table: CellTable,
    private readonly layout: Layout,
    study: Study,
    private readonly options: ReadOptions,
    private readonly report: Report,
  ) {
    this.fields = new Fields(table);
    this.rows = new RowReader(layout, this.fields, study, options.zFromP ?? false);
    this.plausibility = new Plausibility(layout, options.columns?.beta !== undefined);
    this.test = options.test ?? "ADD";
  }

  async *batches(): AsyncGenerator<ReadAssociation[]> {
    const { table } = this;
    const take = (cells: Cells): void => this.take(cells);
    const refuse = (cause: string): void => this.refuse(cause);
    do {
      while (table.lines.next()) {
        table.eachRow(take, refuse);
        if (this.batch.length >= BATCH_ROWS) yield this.finishBatch();
      }
    } while (await table.lines.fill());
    if (this.lastFault) this.plausibility.refuseEnd(this.lastFault.cause, this.lastFault.line);
    const last = this.finishBatch();
    if (!this.hasRows) throw new DataError("it has a header, but no rows", { file: table.header.file });
    this.plausibility.settle(this.report);
    if (this.kept === 0 && this.otherTest !== undefined) {
      const cause = `no usable row is of the test ${this.test}; choose another, such as ${quote(this.otherTest)}, with gwas-munge --test`;
      throw new DataError(cause, { file: table.header.file });
    }
    if (last.length > 0) yield last;
  }

  private finishBatch(): ReadAssociation[] {
    const { batch } = this;
    this.report.read("association", this.unreported);
    this.hasRows ||= this.unreported > 0;
    this.unreported = 0;
    this.kept += batch.length;
    this.batch = [];
    return batch;
  }

  private refuse(cause: string): void {
    const { line } = this.table.lines;
    this.unreported++;
    this.lastFault = { cause, line };
    this.plausibility.seeFault(cause, line);
    this.report.drop("association", "malformed_row", { id: `line ${line}` });
  }

  private take(cells: Cells): void {
    this.unreported++;
    this.lastFault = undefined;
    const disowned = this.disowned(cells);
    if (disowned) return this.report.drop("association", disowned, this.rows.identify(cells));
    const row = this.rows.read(cells);
    const reason = this.flaw(row);
    if (reason) return this.report.drop("association", reason, row);
    this.plausibility.see(row);
    // An effect without its allele has no meaning.
    this.batch.push(row.a1 === "" ? { ...row, af: NaN, beta: NaN, z: NaN } : row);
  }

  private disowned(cells: Cells): string | undefined {
    const { at, dialect } = this.layout;
    if (
      at.test >= 0 &&
      !cells.equals(at.test, this.test) &&
      cells.text(at.test).toUpperCase() !== this.test.toUpperCase()
    ) {
      this.otherTest ??= cells.text(at.test);
      return "other_test";
    }
    if (at.trait >= 0 && !this.isOfTrait(cells.text(at.trait))) return "other_trait";
    const status = this.fields.text(cells, at.status);
    return status !== "" && dialect.rejects?.status.test(status) ? dialect.rejects.reason : undefined;
  }

  private isOfTrait(trait: string): boolean {
    this.firstTrait ??= trait;
    if (this.options.trait !== undefined) return trait === this.options.trait;
    if (trait === this.firstTrait) return true;
    const traits = `${quote(this.firstTrait)} and ${quote(trait)}`;
    throw this.table.lines.error(`it has several traits, such as ${traits}; choose one with gwas-munge --trait`);
  }

  private flaw(row: ReadAssociation): string | undefined {
    const { fields } = this;
    if (fields.impossible !== undefined) {
      const wayOut = "if the column holds something else, such as -log10 p, say so with gwas-munge --column";
      this.plausibility.seeFault(`${fields.impossible}; ${wayOut}`, this.table.lines.line);
      fields.impossible = undefined;
      return "impossible_value";
    }
    if (Number.isNaN(row.logP)) return "no_statistic";
    if (row.id === "." && (row.chrom === "" || Number.isNaN(row.pos))) return "no_identity";
    if (!this.options.signed) return undefined;
    if (row.a1 === "" || row.a1 === row.a2 || row.a1.includes(",")) return "no_effect_allele";
    if (!Number.isNaN(row.z)) return undefined;
    if (row.logP > -Infinity) return "no_effect";
    this.report.warn(
      `${this.table.header.file}: rows with a p-value of 0 and no standard error have no z, and are dropped`,
    );
    return "zero_p";
  }
}
