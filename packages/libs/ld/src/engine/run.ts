import type { GenotypeSource } from "@ldpipe/genotypes";
import { counted, DataError, WorkerPool, type Job } from "@ldpipe/io";
import { PassRunner, sizeOf, type PairResult, type Pass, type PassSettings, type RowResult } from "@ldpipe/kernels";
import { Budget } from "./budget.ts";
import { passSettings } from "./options.ts";
import { Planner, type Plan, type PlanOptions } from "./planner.ts";

export interface PassTask {
  readonly settings: PassSettings;
  readonly pass: Pass;
}

type Result = RowResult | PairResult;
type ResultOf<Output> = Output extends { form: "rows" } ? RowResult : PairResult;

/** Workers start once cells times samples pass this, which is about the time that starting them takes. */
const WORK_TO_START_WORKERS = 3e8;
/** What a cell costs whatever the samples, in samples. */
const CELL_OVERHEAD = 500;
const PASSES_PER_WORKER = 2;
/** The pool adds more as it finds these busy. */
const FIRST_WORKERS = 2;

/** Plans and runs the passes of a source, and yields their results in order. It works only a little ahead of its reader. */
export async function* runPasses<Output extends PassSettings["output"]>(
  job: Job,
  source: GenotypeSource,
  options: PlanOptions,
  output: Output,
): AsyncGenerator<{ plan: Plan; result: ResultOf<Output> }> {
  const samples = source.header.samples.length;
  if (samples === 0) throw new DataError("LD needs genotypes, but there are no samples", { file: source.name });
  if (samples < (options.minN ?? 0)) {
    const cause = `--min-n ${options.minN} leaves no pair, as there are ${counted(samples, "sample")}; lower it`;
    throw new DataError(cause, { file: source.name });
  }
  const settings = passSettings(samples, options, output);
  const budget = new Budget(settings, job.threads, options.memory);
  const threads = new Threads(settings, budget.threads, options.borrowsValues ?? false);
  const running: { plan: Plan; result: Promise<Result> }[] = [];

  const takeOldest = async (): Promise<{ plan: Plan; result: ResultOf<Output> }> => {
    const oldest = running.shift()!;
    const result = (await oldest.result) as ResultOf<Output>;
    oldest.plan.release();
    return { plan: oldest.plan, result };
  };

  try {
    for await (const plan of new Planner(source, job.report, settings, budget, options).plans()) {
      running.push({ plan, result: threads.run(plan.pass) });
      while (running.length >= threads.passesAtOnce) yield await takeOldest();
    }
    while (running.length > 0) yield await takeOldest();
  } finally {
    await threads.close();
  }
}

/** Runs passes on the calling thread, until the job proves large enough for workers. */
class Threads {
  private readonly runner: PassRunner;
  private pool: WorkerPool<PassTask, Result> | undefined;
  private work = 0;
  private hasStarted = false;

  constructor(
    private readonly settings: PassSettings,
    private readonly count: number,
    private readonly mayLend: boolean,
  ) {
    this.runner = new PassRunner(settings);
  }

  get passesAtOnce(): number {
    return this.pool ? PASSES_PER_WORKER * this.count : 1;
  }

  run(pass: Pass): Promise<Result> {
    const work = sizeOf(pass).cells * (this.settings.shape.samples + CELL_OVERHEAD);
    this.work += work;
    if (!this.pool && this.count > 1 && this.work >= WORK_TO_START_WORKERS) this.pool = this.startWorkers();
    if (!this.pool && this.mayLend) return Promise.resolve(this.runner.lend(pass));
    // A short pass is over before a worker has started.
    const isBetterHere = work === 0 || (!this.hasStarted && work < WORK_TO_START_WORKERS / 2);
    if (!this.pool || isBetterHere) return Promise.resolve(this.runner.run(pass));

    const result = this.pool.run({ value: { settings: this.settings, pass } });
    result.catch(() => {}); // Its failure is thrown when its turn comes.
    return result;
  }

  /** Each starts on an empty pass. A worker that fails to start will fail again on a real one, which reports it. */
  private startWorkers(): WorkerPool<PassTask, Result> {
    const pool = new WorkerPool<PassTask, Result>(new URL("./ld-pass.worker.js", import.meta.url), this.count);
    const value = { settings: this.settings, pass: { pages: [], rows: new Uint32Array(0) } };
    const noteStart = (): void => void (this.hasStarted = true);
    for (let worker = 0; worker < Math.min(this.count, FIRST_WORKERS); worker++)
      pool.run({ value }).then(noteStart, noteStart);
    return pool;
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
