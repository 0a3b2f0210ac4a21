import { kernelName, type KernelName } from "../select.ts";
import { startTask, type Call, type Task } from "../tasks.ts";
import { capacityFor, PassMemory } from "./memory.ts";
import { TOTALS_BYTES } from "./page.ts";
import { R_ARRAYS, rowRuns, sizeOf, type Pass, type PassResult, type PassSettings, type RowOutput } from "./pass.ts";
import { addUpTerms, type Summing } from "./sums.ts";
import { planTerms, SUMS } from "./terms.ts";

/** In the order of `Estimator` in c/ld/moments.h. */
const ESTIMATORS = ["exact", "mean", "haplotype"] as const;
const ABSENT = -1;

type LoadedPass = Omit<Summing, "call">;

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
  run(pass: Pass): PassResult {
    return copyOfResult(this.lend(pass));
  }

  /** The same, in arrays that the next pass writes over. */
  lend(pass: Pass): PassResult {
    const loaded = this.load(pass);
    return resultOf(loaded, makeCalls(loaded, loaded.workspace.call));
  }

  /** The same as a task, where the kernel can start one. The runner takes no other pass until that has ended. */
  start(pass: Pass, threads: number): Task<PassResult> {
    const loaded = this.load(pass);
    const record = (call: Call): number => makeCalls(loaded, call);
    return startTask(this.kernel, threads, record, (count) => resultOf(loaded, count));
  }

  private load(pass: Pass): LoadedPass {
    const { settings, kernel } = this;
    const size = sizeOf(pass);
    const runs = rowRuns(pass.rows);
    const plan = planTerms(settings, pass, runs);
    const workspace = this.memory.reserve(capacityFor(size, plan.terms));
    const loaded = { settings, kernel, workspace, pass, size, runs, plan };
    loadPass(loaded);
    return loaded;
  }
}

export function copyOfResult(result: PassResult): PassResult {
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

function loadPass({ settings, workspace: { arrays }, pass, size, plan }: LoadedPass): void {
  const { shape, estimator, minN, output } = settings;
  const firstCells = SUMS.map((sum) => (plan.places.has(sum) ? plan.places.get(sum)! * size.cells : ABSENT));
  const minR2 = output.form === "pairs" ? output.minR2 : 0;
  arrays.settings.set([shape.samples, ESTIMATORS.indexOf(estimator), minN, minR2, ...firstCells]);
  arrays.rows.set(pass.rows);
  pass.pages.forEach((page, at) => arrays.totals.set(page.subarray(0, TOTALS_BYTES), at * TOTALS_BYTES));
}

/** Returns what its last call does, which is the number of pairs. */
function makeCalls(loaded: LoadedPass, call: Call): number {
  addUpTerms({ ...loaded, call });
  const { output } = loaded.settings;
  const { settings, totals, cells, rows, variants, partners, r, n, dPrime } = loaded.workspace.arrays;
  const sums = [settings, totals, cells, rows, loaded.size.rows];
  return output.form === "rows"
    ? call("write_rows", ...sums, R_ARRAYS[output.dtype].BYTES_PER_ELEMENT, r, Number(rowsHaveN(loaded, output)), n)
    : call("write_pairs", ...sums, variants, partners, r, n, Number(output.dPrime), dPrime);
}

function rowsHaveN({ settings, plan }: LoadedPass, { withN }: RowOutput): boolean {
  return withN && settings.estimator !== "mean" && plan.pageDensities.some(({ missing }) => missing > 0);
}

function resultOf(loaded: LoadedPass, count: number): PassResult {
  const { output } = loaded.settings;
  const { arrays } = loaded.workspace;
  const { buffer, byteOffset } = arrays.r;
  const n = arrays.n.subarray(0, count);
  if (output.form === "rows") {
    const r = new R_ARRAYS[output.dtype](buffer as ArrayBuffer, byteOffset, count);
    return rowsHaveN(loaded, output) ? { r, n } : { r };
  }
  return {
    variants: arrays.variants.subarray(0, count),
    partners: arrays.partners.subarray(0, count),
    r: new Float64Array(buffer, byteOffset, count),
    n,
    dPrime: output.dPrime ? arrays.dPrime.subarray(0, count) : undefined,
  };
}
