import { counted, DataError, describePlace, type Report } from "@ldpipe/io";
import { zOfLogP } from "@ldpipe/stats";
import type { ReadAssociation } from "../association.ts";
import type { Layout } from "../dialects/layout.ts";

/** So many rows are all looked at; after them, one in `STRIDE`. */
const FIRST_ROWS = 5000;
const STRIDE = 64;
/** Fewer rows than this say nothing of a column. */
const ENOUGH_ROWS = 20;
/** With more impossible values than this, the column is not what its name says. */
const MAX_IMPOSSIBLE_SHARE = 0.01;
const MAX_DISCORDANT_SHARE = 0.1;

/** Watches the rows for signs that a column does not hold what its name says. */
export class Plausibility {
  private rows = 0;
  private sampled = 0;
  private negative = 0;
  private nearOne = 0;
  private discordant = 0;
  private major = 0;
  private withFrequency = 0;
  private largestEffShare = 0;
  private impossible = 0;
  private firstImpossible = { cause: "", line: 0 };

  constructor(
    private readonly layout: Layout,
    /** True where the user has named the column of `beta`. */
    private readonly trustsBeta: boolean,
  ) {}

  see(row: ReadAssociation): void {
    if (this.rows++ >= FIRST_ROWS && this.rows % STRIDE !== 0) return;
    this.sampled++;
    if (row.z < 0) this.negative++;
    if (row.beta > 0.5 && row.beta < 2) this.nearOne++;
    if (row.af >= 0) this.withFrequency++;
    if (row.af > 0.5) this.major++;
    const implied = zOfLogP(row.logP);
    if (Math.abs(Math.abs(row.z) - implied) > 0.15 + 0.1 * implied) this.discordant++;
    const share = (row.nEff * (1 / row.nCases + 1 / row.nControls)) / 4;
    if (share > this.largestEffShare) this.largestEffShare = share;
  }

  seeImpossible(cause: string, line: number): void {
    if (this.impossible++ === 0) this.firstImpossible = { cause, line };
  }

  /** Gives the verdict once all rows are seen. */
  settle(report: Report): void {
    const { header, at } = this.layout;
    const { file, names } = header;
    this.settleImpossible(report);
    if (this.largestEffShare > 0 && this.largestEffShare < 0.505 && at.n_eff >= 0) {
      report.warn(
        `${file}: ${names[at.n_eff]} is at most half of 4 / (1/cases + 1/controls); if it is half the effective size, ` +
          `use gwas-munge --column half_n_eff=${names[at.n_eff]}`,
      );
    }
    if (this.sampled < ENOUGH_ROWS) return;
    if (at.beta >= 0 && !this.trustsBeta && this.negative === 0 && this.nearOne > 0.8 * this.sampled) {
      const name = names[at.beta];
      const wayOut = `say which it is with gwas-munge --column or=${name} or --column beta=${name}`;
      throw new DataError(`${name} is never negative and lies near 1, as an odds ratio does; ${wayOut}`, { file });
    }
    if (this.negative === 0 && at.a1 >= 0 && Math.max(at.beta, at.or, at.z) >= 0) {
      report.warn(
        `${file}: no effect is negative, which is right only if ${names[at.a1]} is always the raising allele`,
      );
    }
    if (this.discordant > MAX_DISCORDANT_SHARE * this.sampled) {
      report.warn(
        `${file}: z and p disagree in ${Math.round((100 * this.discordant) / this.sampled)}% of rows; the effects may be ` +
          "rounded, or the errors on another scale: gwas-munge --z-from-p takes the size of z from p",
      );
    }
    if (
      this.major === 0 &&
      this.withFrequency >= FIRST_ROWS &&
      /^(fre?q|af)$/i.test(names[at.af] ?? "") &&
      this.layout.dialect.name === "generic"
    ) {
      report.warn(
        `${file}: ${names[at.af]} is never above 0.5; if it is the minor allele's, use gwas-munge --column maf=${names[at.af]}`,
      );
    }
  }

  private settleImpossible(report: Report): void {
    if (this.impossible === 0) return;
    const { cause, line } = this.firstImpossible;
    const place = { file: this.layout.header.file, line };
    const message = `${cause} (${counted(this.impossible, "row")} in all with an impossible value)`;
    if (this.impossible > MAX_IMPOSSIBLE_SHARE * (this.rows + this.impossible)) {
      throw new DataError(
        `${message}; if the column holds something else, such as -log10 p, say so with gwas-munge --column`,
        place,
      );
    }
    report.warn(`${describePlace(place)}: ${message}`);
  }
}
