import { hasId, hasPlace, parsePosition } from "@ldpipe/genome";
import { quote, type Report, type Table, type TableRow } from "@ldpipe/io";
import type { Coding } from "@ldpipe/kernels";
import type { Flag, Layout } from "./layout.ts";
import type { WeightColumn, WeightRow } from "./weights.ts";

const DOMINANT: Coding = [0, 1, 1];
const RECESSIVE: Coding = [0, 0, 1];
const NOT_ONE_VARIANT = ["haplotype", "diplotype", "interaction"] as const;
const ABSENT = new Set(["", ".", "NA", "na", "NaN", "nan", "None", "NR"]);

/** Gathers the rows of a file of weights, and drops those that cannot be scored. */
export class RowReader {
  readonly rows: WeightRow[] = [];
  readonly columns: (WeightColumn & { weights: number[] })[];
  /** The rows whose weight is missing, which no share that matched can count. */
  weightless = 0;
  private count = 0;

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly unit: string,
    private readonly report: Report,
  ) {
    this.columns = layout.weights.map(({ name }) => ({ name, weights: [] }));
  }

  add(line: TableRow): void {
    const { layout, columns } = this;
    const byCount = this.dosageWeights(line);
    // The mean step between the three stands for their weight in the share that matched.
    const size = byCount && ((Math.max(...byCount) - Math.min(...byCount)) / 2 || Math.abs(byCount[0]));
    let hasWeight = false;
    for (let column = 0; column < columns.length; column++) {
      const weight = size ?? this.number(line, layout.weights[column]!.at);
      hasWeight ||= !Number.isNaN(weight);
      columns[column]!.weights.push(weight || 0);
    }
    const coding = byCount && size ? scaled(byCount, size) : this.codingOf(line);
    const kind = NOT_ONE_VARIANT.find((flag) => this.isSet(line, flag));
    const row = this.rowOf(line, coding, kind !== undefined);
    const reason = kind ?? (hasWeight ? faultOf(row) : "no_weight");
    if (reason === "no_weight") this.weightless++;
    if (reason) this.report.drop(this.unit, reason, row);
    else this.rows.push(row);
  }

  private rowOf(line: TableRow, coding: Coding | undefined, isCompound: boolean): WeightRow {
    const { layout } = this;
    const place = isCompound ? "" : cellOf(line, layout.pos);
    const pos = place === "" ? 0 : parsePosition(place);
    if (Number.isNaN(pos)) throw this.table.error(line, `the position ${quote(place)} is not a whole number`);
    const inferred = cellOf(line, layout.inferredA2);
    return {
      chrom: cellOf(line, layout.chrom),
      pos,
      id: cellOf(line, layout.harmonisedId) || cellOf(line, layout.id) || ".",
      a1: cellOf(line, layout.a1),
      a2: cellOf(line, layout.a2) || (inferred.includes("/") ? "" : inferred),
      af: layout.af < 0 ? undefined : Number(cellOf(line, layout.af) || NaN),
      at: this.count++,
      coding,
    };
  }

  private dosageWeights(line: TableRow): Coding | undefined {
    if (this.layout.dosageWeights.length === 0) return undefined;
    const [zero = NaN, one = NaN, two = NaN] = this.layout.dosageWeights.map((at) => this.number(line, at));
    if ([zero, one, two].every(Number.isNaN)) return undefined;
    if (Number.isNaN(zero + one + two))
      throw this.table.error(line, "it has some of the three dosage weights, not all");
    return [zero, one, two];
  }

  private codingOf(line: TableRow): Coding | undefined {
    const [isDominant, isRecessive] = [this.isSet(line, "dominant"), this.isSet(line, "recessive")];
    if (isDominant && isRecessive) throw this.table.error(line, "the weight is both dominant and recessive");
    return isDominant ? DOMINANT : isRecessive ? RECESSIVE : undefined;
  }

  private isSet(line: TableRow, flag: Flag): boolean {
    const cell = cellOf(line, this.layout.flags[flag] ?? -1);
    if (cell === "" || /^(false|f|0|no)$/i.test(cell)) return false;
    if (/^(true|t|1|yes)$/i.test(cell)) return true;
    throw this.table.error(line, `is_${flag} is ${quote(cell)}, not TRUE or FALSE`);
  }

  private number(line: TableRow, at: number): number {
    return cellOf(line, at) === "" ? NaN : this.table.number(line, at);
  }
}

function cellOf({ cells }: TableRow, at: number): string {
  const cell = at < 0 ? "" : (cells[at] ?? "");
  return cell.length <= 4 && ABSENT.has(cell) ? "" : cell;
}

function scaled([zero, one, two]: Coding, unit: number): Coding {
  return [zero / unit, one / unit, two / unit];
}

function faultOf(row: WeightRow): string | undefined {
  if (!hasPlace(row) && !hasId(row)) return "no_position";
  return row.a1 === "" || row.a1 === "0" ? "no_effect_allele" : undefined;
}
