import type { GenotypeSource } from "@ldpipe/genotypes";
import { counted, DataError, WorkerPool, type Job } from "@ldpipe/io";
import { PassRunner, sizeOf, type PairResult, type Pass, type PassSettings, type RowResult } from "@ldpipe/kernels";
import { setImmediate } from "node:timers/promises";
import { Budget, PASSES_PER_THREAD } from "./budget.ts";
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
      running.push({ plan, ...(await threads.start(plan.pass)) });
      while (running.length >= threads.passesAtOnce) yield await takeOldest();
    }
    while (running.length > 0) yield await takeOldest();
  } finally {
    await threads.close();
  }
}

/** Runs passes on the calling thread, and once the job proves large enough, on workers too. */
class Threads {
  private readonly runner: PassRunner;
  private pool: WorkerPool<PassTask, Result> | undefined;
  private work = 0;
  private onWorkers = 0;
  private hasStarted = false;

  constructor(
    private readonly settings: PassSettings,
    private readonly count: number,
    private readonly mayLend: boolean,
  ) {
    this.runner = new PassRunner(settings);
  }

  get passesAtOnce(): number {
    return this.pool ? PASSES_PER_THREAD * this.count : 1;
  }

  /** Gives the result in a box, since only its start is awaited here. */
  async start(pass: Pass): Promise<{ result: Promise<Result> }> {
    const work = sizeOf(pass).cells * (this.settings.shape.samples + CELL_OVERHEAD);
    this.work += work;
    if (!this.pool && this.count > 1 && this.work >= WORK_TO_START_WORKERS) this.pool = this.startWorkers();
    if (!this.pool) return { result: Promise.resolve(this.mayLend ? this.runner.lend(pass) : this.runner.run(pass)) };

    // A short pass is over before a worker has started. Later, the main thread takes what the workers have no room for.
    const hasRoom = (): boolean =>
      (this.hasStarted || work >= WORK_TO_START_WORKERS / 2) && this.onWorkers < PASSES_PER_THREAD * (this.count - 1);
    if (!hasRoom()) await setImmediate(); // Lets their replies in.
    if (work === 0 || !hasRoom()) return { result: Promise.resolve(this.runner.run(pass)) };

    this.onWorkers++;
    const result = this.pool.run({ value: { settings: this.settings, pass } }).finally(() => this.onWorkers--);
    result.catch(() => {}); // Its failure is thrown when its turn comes.
    return { result };
  }

  /** The first starts on an empty pass. If it fails to start, it will fail again on a real one, which reports it. */
  private startWorkers(): WorkerPool<PassTask, Result> {
    const script = new URL("./ld-pass.worker.js", import.meta.url);
    const pool = new WorkerPool<PassTask, Result>(script, this.count - 1, PASSES_PER_THREAD);
    const noteStart = (): void => void (this.hasStarted = true);
    pool
      .run({ value: { settings: this.settings, pass: { pages: [], rows: new Uint32Array(0) } } })
      .then(noteStart, noteStart);
    return pool;
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
