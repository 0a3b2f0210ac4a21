import { logPOfZ, zOfLogP } from "@ldpipe/stats";
import type { ReadAssociation } from "../association.ts";
import type { Layout } from "../dialects/layout.ts";
import type { Cells } from "./cells.ts";
import type { Fields } from "./fields.ts";
import type { Study } from "./study.ts";

type Draft = { -readonly [Key in keyof ReadAssociation]: ReadAssociation[Key] };

/** IDs such as `1:12345`, `X:12345:A:G` and `chr1_12345_A_G`. */
const PLACED_ID = /^(?:((?:chr)?(?:\d+|[XY]|MT?)):|(chr(?:\d+|[XY]|MT?))_)(\d+)(?:[:_]|$)/i;
const LOWER_A = 97;

/** Turns the cells of a row into an association, and derives what the file leaves out. */
export class RowReader {
  private readonly at: Layout["at"];
  private readonly hasCases: boolean;
  private chromCell = "";
  private chrom = "";

  constructor(
    private readonly layout: Layout,
    private readonly fields: Fields,
    private readonly study: Study,
    private readonly zFromP: boolean,
  ) {
    const { n_cases, n_controls, n_eff, half_n_eff } = (this.at = layout.at);
    this.hasCases =
      Math.max(n_cases, n_controls, n_eff, half_n_eff) >= 0 || (study.nCases ?? study.nControls) !== undefined;
  }

  read(cells: Cells): ReadAssociation {
    const row = this.identify(cells);
    this.readSizes(cells, row);
    this.readFrequency(cells, row);
    this.readStatistics(cells, row);
    if (this.at.info >= 0) row.info = this.fields.number(cells, this.at.info);
    return row;
  }

  /** The variant alone, with every number missing. */
  identify(cells: Cells): Draft {
    const { at, fields } = this;
    const row: Draft = {
      chrom: this.readChrom(cells),
      pos: fields.position(cells, at.pos) + this.study.positionShift,
      id: fields.text(cells, at.id) || ".",
      a1: upperBases(fields.text(cells, at.a1)),
      a2: upperBases(fields.text(cells, at.a2)),
      af: NaN,
      n: NaN,
      beta: NaN,
      se: NaN,
      z: NaN,
      logP: NaN,
      nCases: NaN,
      nControls: NaN,
      nEff: NaN,
      info: NaN,
      maf: NaN,
    };
    if (at.pos < 0 || at.chrom < 0) placeById(row);
    if (at.a1 >= 0 && at.a1 === at.a2) [row.a2 = "", row.a1 = ""] = row.a1.toUpperCase().split(":").slice(2);
    else if (at.ref >= 0 && (row.a2 === "" || row.a2.includes(","))) {
      const ref = upperBases(fields.text(cells, at.ref));
      const alt = upperBases(fields.text(cells, at.alt));
      row.a2 = row.a1 === ref ? alt : ref;
    }
    if (this.layout.dialect.name === "finngen") row.id = row.id.split(",")[0]!;
    return row;
  }

  private readChrom(cells: Cells): string {
    const column = this.at.chrom;
    if (column >= 0 && !cells.equals(column, this.chromCell)) {
      this.chromCell = cells.text(column);
      // pandas writes a column of whole numbers with a gap in it as 1.0, 2.0, …
      const name = this.fields.text(cells, column).replace(/^(\d+)\.0$/, "$1");
      this.chrom = this.layout.dialect.chromNames?.get(name) ?? name;
    }
    return this.chrom;
  }

  private readSizes(cells: Cells, row: Draft): void {
    const { at, fields, study } = this;
    const n = fields.number(cells, at.n, 0);
    if (!this.hasCases) {
      row.n = either(n, study.n ?? NaN);
      return;
    }
    const ownCases = fields.number(cells, at.n_cases, 0);
    row.nCases = either(ownCases, study.nCases ?? NaN);
    row.nControls = either(
      fields.number(cells, at.n_controls, 0),
      either(n - ownCases, study.nControls ?? (study.n ?? NaN) - row.nCases),
    );
    const statedEff = either(fields.number(cells, at.n_eff, 0), 2 * fields.number(cells, at.half_n_eff, 0));
    const total = row.nCases + row.nControls;
    // Where only the total is the variant's own, the study's share of cases is taken to hold for it.
    const share = Number.isNaN(ownCases) ? either(n / total, 1) : 1;
    row.nEff = either(statedEff, (4 * share * row.nCases * row.nControls) / total);
    row.n = either(either(n, Number.isNaN(ownCases) ? NaN : total), either(study.n ?? total, statedEff));
  }

  private readFrequency(cells: Cells, row: Draft): void {
    const { at, fields } = this;
    row.af = at.af_a2 < 0 ? fields.number(cells, at.af, 0, 1) : 1 - fields.number(cells, at.af_a2, 0, 1);
    if (Number.isNaN(row.af)) {
      const inCases = fields.number(cells, at.af_cases, 0, 1);
      const inControls = fields.number(cells, at.af_controls, 0, 1);
      const pooled = (inCases * row.nCases + inControls * row.nControls) / (row.nCases + row.nControls);
      row.af = either(either(pooled, inControls), fields.number(cells, at.ac, 0, 2 * row.n || Infinity) / (2 * row.n));
    }
    const frequency = at.maf < 0 ? row.af : either(row.af, fields.number(cells, at.maf, 0, 1));
    row.maf = Math.min(frequency, 1 - frequency);
  }

  private readStatistics(cells: Cells, row: Draft): void {
    const { at, fields } = this;
    // An odds ratio or an error of 0 has been rounded away, and tells nothing.
    let beta = fields.number(cells, at.beta);
    if (at.or >= 0) beta = either(beta, Math.log(fields.number(cells, at.or, 0) || NaN));
    const se = fields.number(cells, at.se, 0) || NaN;
    const logP = this.readLogP(cells);
    let z = either(fields.number(cells, at.z), beta / se);
    if (z * beta < 0) fields.impossible ??= "the effect and z have opposite signs";
    const sign = Math.sign(either(z, beta));
    if ((this.zFromP || Number.isNaN(z)) && logP > -Infinity && !Number.isNaN(sign)) z = sign * zOfLogP(logP);
    row.beta = either(beta, z * se);
    row.se = either(se, beta / z > 0 && z !== 0 ? beta / z : NaN);
    row.z = z;
    // A p-value of 0 has underflowed in the program that wrote it.
    row.logP = logP > -Infinity ? logP : either(logPOfZ(z), logP);
  }

  private readLogP(cells: Cells): number {
    const { at, fields } = this;
    const logP = fields.logP(cells, at.p);
    if (logP > -Infinity) return logP;
    const log10P = either(-fields.number(cells, at.neg_log10_p, 0), fields.number(cells, at.log10_p, -Infinity, 0));
    return either(log10P * Math.LN10, logP);
  }
}

function either(value: number, fallback: number): number {
  return Number.isNaN(value) ? fallback : value;
}

function upperBases(allele: string): string {
  return allele.charCodeAt(0) >= LOWER_A && /^[acgtndi]+$/i.test(allele) ? allele.toUpperCase() : allele;
}

function placeById(row: Draft): void {
  const parts = PLACED_ID.exec(row.id);
  if (!parts) return;
  row.chrom ||= parts[1] ?? parts[2]!;
  row.pos = either(row.pos, Number(parts[3]));
}
