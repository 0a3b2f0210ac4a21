import { describeVariant } from "@ldpipe/genome";
import { counted, DataError, formatNumber, type Input, type Job, type Report } from "@ldpipe/io";
import { BlockQueue } from "../rows/block-queue.ts";
import type { LdSource, LdVariant } from "../source.ts";
import { Spool } from "../spool.ts";
import { binaryRows, isBinaryMatrix } from "./binary-rows.ts";
import { withUpperTriangle } from "./lower-triangle.ts";
import { textRows, zarrRows, type MatrixRow } from "./matrix-rows.ts";
import { samplesOf, type ImportOptions } from "./options.ts";
import { readPanel } from "./panel.ts";
import { SignJudge } from "./signs.ts";

/** For matrices that were printed with few digits, or quantised. */
const TOLERANCE = 0.01;
/** So many r without a negative one are most likely r². */
const PAIRS_TO_JUDGE_SQUARES = 100;

/** Reads a matrix of r, as text, as binary or from the folder of a Zarr array. Pairs across chromosomes are left out. */
export async function openMatrix(job: Job, from: Input | string, options: ImportOptions): Promise<LdSource> {
  const { report } = job;
  const file = typeof from === "string" ? from : from.name;
  if (options.variants === undefined)
    throw new DataError("a matrix names no variants; give them, in its order, with --variants", { file });
  const panel = await readPanel(job, options.variants);
  const { header, calledOf } = samplesOf(file, options.sampleSize ?? 0, panel, report);
  const judge = new SignJudge(file, panel, report, options.signedBy, /\.vcor1\b/.test(file));
  const listed = panel.chromosomes.flat();
  const rows = withUpperTriangle(rowsOf(from, listed, report), listed.length, new Spool(job));

  const check = new MatrixCheck(listed);
  const queue = new BlockQueue("float64", new Spool(job));
  let index = 0;
  for (const variants of panel.chromosomes) {
    for (const [at, variant] of variants.entries()) {
      const next = await rows.next();
      if (next.done)
        throw new DataError(
          `it has ${counted(index, "row")} for ${counted(listed.length, "variant")}; is it cut short?`,
          { file },
        );
      const varies = check.row(next.value, index++);
      const r = next.value.values.subarray(index, index + variants.length - at - 1);
      if (r.length > 0) judge.observe(variant, variants[at + 1]!, r[0]!);
      queue.add({ ...variant, called: calledOf(variant), varies }, r.length).set(r);
    }
    queue.endBlock();
  }
  const surplus = await rows.next();
  if (!surplus.done)
    throw new DataError(`it has more rows than the ${counted(listed.length, "variant")} given`, surplus.value.place);
  if (/\.vcor2\b/.test(file) || (!options.signedBy && check.seemsSquared)) {
    throw new DataError(
      "it has no negative value, so it seems to hold r², which has lost the sign of r; make it again with r, or give --signed-by if it is r",
      { file },
    );
  }
  if (panel.chromosomes.length > 1) report.note(`${file}: pairs across chromosomes are left out`);

  const signOf = judge.settle();
  async function* blocks() {
    for (const block of queue.ready()) {
      const { offsets, r } = block;
      const signs = block.variants.map(signOf);
      for (let row = 0; row < block.rows; row++) {
        for (let at = offsets[row]!, partner = row + 1; at < offsets[row + 1]!; at++)
          r[at]! *= signs[row]! * signs[partner++]!;
      }
      yield block;
    }
  }
  const phased = /\.phased\.vcor1\b/.test(file);
  return { name: file, header: { ...header, dtype: "float64", estimator: "sample", missing: "exact", phased }, blocks };
}

function rowsOf(from: Input | string, variants: readonly LdVariant[], report: Report): AsyncIterable<MatrixRow> {
  if (typeof from === "string") return zarrRows(from, variants.length, report);
  return isBinaryMatrix(from) ? binaryRows(from, variants.length) : textRows(from, variants, report);
}

/** Checks that rows, given in order, are those of a correlation matrix. Its lower triangle may be empty. */
class MatrixCheck {
  /** For each column, a weighted sum of its values above the diagonal, which the row's own must equal. */
  private readonly above: Float64Array;
  private readonly weights: Float64Array;
  private positives = 0;
  private negatives = 0;

  constructor(private readonly variants: readonly LdVariant[]) {
    this.above = new Float64Array(variants.length);
    this.weights = this.above.map((_, at) => 1 + Math.sin(at) / 2);
  }

  get seemsSquared(): boolean {
    return this.negatives === 0 && this.positives >= PAIRS_TO_JUDGE_SQUARES;
  }

  /** False for a variant without variance, whose diagonal is empty or 0. */
  row({ values, place }: MatrixRow, index: number): boolean {
    const fault = (cause: string): DataError =>
      new DataError(`in the row of ${describeVariant(this.variants[index]!)}, ${cause}`, place);
    const diagonal = values[index]! || 0;
    if (diagonal !== 0 && Math.abs(diagonal - 1) > TOLERANCE)
      throw fault(`the diagonal is ${formatNumber(diagonal)}, not 1`);
    const { above, weights } = this;
    let left = 0;
    let isEmpty = true;
    for (let at = 0; at < values.length; at++) {
      const value = values[at]! || 0;
      if (Math.abs(value) > 1 + TOLERANCE) throw fault(`column ${at + 1} is ${formatNumber(value)}, not from -1 to 1`);
      if (Math.abs(value) > 1) values[at] = Math.sign(value);
      if (value !== 0) isEmpty = false;
      if (at < index) left += weights[at]! * value;
      if (at <= index) continue;
      above[at]! += weights[index]! * value;
      if (value < 0) this.negatives++;
      else if (value > 0) this.positives++;
    }
    if (left !== 0 && Math.abs(left - above[index]!) > TOLERANCE) {
      throw fault("the values differ from those of its column, so the matrix is not symmetric");
    }
    if (diagonal === 0 && !isEmpty) throw fault("the diagonal is empty or 0, not 1");
    return diagonal !== 0;
  }
}
