import { describeVariant } from "@ldpipe/genome";
import { DataError, TableWriter, type Column, type Job, type Output } from "@ldpipe/io";
import { valueColumns } from "../columns/variant-columns.ts";
import type { ScoredVariant } from "./scores.ts";

export interface LdscOptions {
  /** Names the LD in messages. */
  readonly ldName: string;
  /** The annotations; none for plain scores. */
  readonly names: readonly string[];
  /** Adds the .annot.gz that LDSC's --overlap-annot reads. */
  readonly withAnnot: boolean;
}

/** LDSC's common variants have a minor allele frequency above 5%. The margin covers a frequency held in float32. */
const COMMON_MAF = 0.05 + 1e-7;
/** Leaves out the noise of a long sum. */
const SUM_DIGITS = 12;

const CHR: Column<ScoredVariant> = { name: "CHR", value: ({ variant }) => variant.chrom };
const SNP: Column<ScoredVariant> = { name: "SNP", value: ({ variant }) => variant.id };
const BP: Column<ScoredVariant> = { name: "BP", value: ({ variant }) => variant.pos, exact: true };
const CM: Column<ScoredVariant> = { name: "CM", value: ({ variant }) => variant.cm, exact: true };

/** Writes PREFIX.l2.ldscore.gz, PREFIX.l2.M and PREFIX.l2.M_5_50 as LDSC reads them. */
export class LdscWriter {
  private readonly scores: TableWriter<ScoredVariant>;
  private readonly annot: TableWriter<ScoredVariant> | undefined;
  private readonly totals: readonly { readonly output: Output; readonly sums: Float64Array }[];
  /** Where the scores to be written start among a variant's values. */
  private readonly first: number;

  constructor(
    private readonly job: Job,
    prefix: string,
    private readonly options: LdscOptions,
  ) {
    // LDSC splits its lines at any white space.
    const names = options.names.map((name) => name.replace(/\s+/g, "_"));
    const labels = (names.length > 0 ? names : [""]).map((name) => `${name}L2`);
    const open = (ending: string, columns: Column<ScoredVariant>[]) =>
      new TableWriter(job, { path: prefix + ending, format: "tsv" }, columns);
    const own = names.map((name, at): Column<ScoredVariant> => ({
      name,
      value: (row) => row.own[at + 1],
      exact: true,
    }));
    this.first = names.length > 0 ? 1 : 0;
    this.scores = open(".l2.ldscore.gz", [CHR, SNP, BP, ...valueColumns(labels, this.first)]);
    this.annot = options.withAnnot ? open(".annot.gz", [CHR, BP, SNP, CM, ...own]) : undefined;
    this.totals = [".l2.M", ".l2.M_5_50"].map((ending) => ({
      output: job.output(prefix + ending),
      sums: new Float64Array(labels.length),
    }));
  }

  /** All the variants count towards M, and those that are `printed` get a row of scores. */
  async write(all: readonly ScoredVariant[], printed: readonly ScoredVariant[]): Promise<void> {
    const { ldName: file } = this.options;
    for (const { variant, own } of all) {
      if (Number.isNaN(variant.af)) {
        throw new DataError("it has no allele frequencies, which .M_5_50 needs; use `ld-compute --rows`", { file });
      }
      const isCommon = Math.min(variant.af, 1 - variant.af) > COMMON_MAF;
      for (const { sums } of isCommon ? this.totals : this.totals.slice(0, 1)) {
        for (let at = 0; at < sums.length; at++) sums[at]! += own[this.first + at]!;
      }
    }
    if (printed.some(({ variant }) => variant.id === ".")) {
      this.job.report.warn(`${file}: some variants have no ID, and LDSC matches by ID alone`);
    }
    const spaced = printed.find(({ variant }) => /\s/.test(variant.id + variant.chrom));
    if (spaced)
      throw new DataError(`LDSC cannot read the space in ${describeVariant(spaced.variant)}; rename it`, { file });
    await this.annot?.write(all);
    await this.scores.write(printed);
  }

  finish(): void {
    for (const { output, sums } of this.totals) {
      output.append(`${Array.from(sums, (sum) => Number(sum.toPrecision(SUM_DIGITS))).join("\t")}\n`);
    }
  }
}
