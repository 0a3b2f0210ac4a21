import { kernelName, type KernelName } from "../select.ts";
import { capacityFor, PassMemory } from "./memory.ts";
import { TOTALS_BYTES } from "./page.ts";
import {
  R_ARRAYS,
  rowRuns,
  sizeOf,
  type PairOutput,
  type PairResult,
  type Pass,
  type PassSettings,
  type RowOutput,
  type RowResult,
} from "./pass.ts";
import { addUpTerms, type Summing } from "./sums.ts";
import { planTerms, SUMS } from "./terms.ts";

/** In the order of `Estimator` in c/ld/moments.h. */
const ESTIMATORS = ["exact", "mean", "haplotype"] as const;
const ABSENT = -1;

/** Computes LD, one pass after another. Passes are independent, so any thread can run any of them. */
export class PassRunner {
  private readonly memory: PassMemory;

  constructor(
    private readonly settings: PassSettings,
    private readonly kernel: KernelName = kernelName(),
  ) {
    this.memory = new PassMemory(settings, kernel);
  }

  /** The result has the form that the settings ask for, in arrays of its own. */
  run(pass: Pass): RowResult | PairResult {
    return copyOf(this.lend(pass));
  }

  /** The same, in arrays that the next pass writes over. */
  lend(pass: Pass): RowResult | PairResult {
    const { settings, kernel } = this;
    const size = sizeOf(pass);
    const runs = rowRuns(pass.rows);
    const plan = planTerms(settings, pass, runs);
    const workspace = this.memory.reserve(capacityFor(size, plan.terms));
    const summing = { settings, kernel, workspace, pass, size, runs, plan };
    loadPass(summing);
    addUpTerms(summing);
    return settings.output.form === "rows" ? rowsOf(summing, settings.output) : pairsOf(summing, settings.output);
  }
}

function copyOf(result: RowResult | PairResult): RowResult | PairResult {
  if (!("partners" in result)) return { r: result.r.slice(), ...(result.n && { n: result.n.slice() }) };
  const { variants, partners, r, n, dPrime } = result;
  return {
    variants: variants.slice(),
    partners: partners.slice(),
    r: r.slice(),
    n: n.slice(),
    dPrime: dPrime?.slice(),
  };
}

function loadPass({ settings, workspace: { arrays }, pass, size, plan }: Summing): void {
  const { shape, estimator, minN, output } = settings;
  const firstCells = SUMS.map((sum) => (plan.places.has(sum) ? plan.places.get(sum)! * size.cells : ABSENT));
  const minR2 = output.form === "pairs" ? output.minR2 : 0;
  arrays.settings.set([shape.samples, ESTIMATORS.indexOf(estimator), minN, minR2, ...firstCells]);
  arrays.rows.set(pass.rows);
  pass.pages.forEach((page, at) => arrays.totals.set(page.subarray(0, TOTALS_BYTES), at * TOTALS_BYTES));
}

function finishingArguments({ workspace: { arrays }, size }: Summing): (ArrayBufferView | number)[] {
  return [arrays.settings, arrays.totals, arrays.cells, arrays.rows, size.rows];
}

function rowsOf(summing: Summing, output: RowOutput): RowResult {
  const { arrays, call } = summing.workspace;
  const RArray = R_ARRAYS[output.dtype];
  const hasMissing = summing.plan.pageDensities.some(({ missing }) => missing > 0);
  const withN = output.withN && hasMissing && summing.settings.estimator !== "mean";
  const results = [RArray.BYTES_PER_ELEMENT, arrays.r, Number(withN), arrays.n];
  const count = call("write_rows", ...finishingArguments(summing), ...results);
  const r = new RArray(arrays.r.buffer as ArrayBuffer, arrays.r.byteOffset, count);
  return withN ? { r, n: arrays.n.subarray(0, count) } : { r };
}

function pairsOf(summing: Summing, output: PairOutput): PairResult {
  const { arrays, call } = summing.workspace;
  const results = [arrays.variants, arrays.partners, arrays.r, arrays.n, Number(output.dPrime), arrays.dPrime];
  const count = call("write_pairs", ...finishingArguments(summing), ...results);
  return {
    variants: arrays.variants.subarray(0, count),
    partners: arrays.partners.subarray(0, count),
    r: new Float64Array(arrays.r.buffer, arrays.r.byteOffset, count),
    n: arrays.n.subarray(0, count),
    dPrime: output.dPrime ? arrays.dPrime.subarray(0, count) : undefined,
  };
}
