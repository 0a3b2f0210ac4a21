import { WorkerPool } from "@ldpipe/io";
import { canStartTasks, copyOfResult, finishedTask, PassRunner, sizeOf } from "@ldpipe/kernels";
import type { Pass, PassResult, PassSettings, Task } from "@ldpipe/kernels";
import { setImmediate } from "node:timers/promises";
import { PASSES_PER_THREAD } from "./budget.ts";

export type Started = Task<PassResult | Promise<PassResult>>;

/** Runs passes on the calling thread, and once the job proves large enough, on others too. */
interface Threads {
  /** So many may have been started and not yet read. */
  readonly passesAtOnce: number;
  /** Whether pages must lie in shared memory. */
  readonly sharesPages: boolean;
  start(pass: Pass): Started | Promise<Started>;
  close(): Promise<void> | void;
}

export interface PassTask {
  readonly settings: PassSettings;
  readonly pass: Pass;
}

/** Other threads start once cells times samples pass this, which is about what starting them costs. */
const WORK_TO_START = { tasks: 3e7, workers: 3e8 };
/** What a cell costs whatever the samples, in samples. */
const CELL_OVERHEAD = 500;
/** A task holds its calls for every block of samples. With more blocks, passes are so long that workers cost nothing. */
const MAX_TASK_BLOCKS = 32;
/** One that runs and one in hand. */
const TASKS_PER_THREAD = 2;

/** With `mayLend`, a result lasts only until the next pass is started. */
export function threadsFor(settings: PassSettings, count: number, mayLend: boolean): Threads {
  const Kind = canStartTasks() && settings.shape.blocks <= MAX_TASK_BLOCKS ? AddonThreads : Workers;
  return new Kind(settings, count, mayLend);
}

function workOf(pass: Pass, { shape }: PassSettings): number {
  return sizeOf(pass).cells * (shape.samples + CELL_OVERHEAD);
}

/** Each pass that is under way has a runner of its own. They take turns. */
class AddonThreads implements Threads {
  passesAtOnce = 1;
  readonly sharesPages = false;
  private readonly runners: PassRunner[] = [];
  private turn = 0;
  private work = 0;

  constructor(
    private readonly settings: PassSettings,
    private readonly count: number,
    private readonly mayLend: boolean,
  ) {}

  start(pass: Pass): Started {
    this.work += workOf(pass, this.settings);
    if (this.count > 1 && this.work >= WORK_TO_START.tasks) this.passesAtOnce = TASKS_PER_THREAD * this.count;
    const runner = (this.runners[this.turn++ % this.passesAtOnce] ??= new PassRunner(this.settings));
    const task = this.passesAtOnce > 1 ? runner.start(pass, this.count) : finishedTask(runner.lend(pass));
    return this.mayLend ? task : { ...task, finish: () => copyOfResult(task.finish()) };
  }

  close(): void {}
}

class Workers implements Threads {
  private readonly runner: PassRunner;
  private pool: WorkerPool<PassTask, PassResult> | undefined;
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

  get sharesPages(): boolean {
    return this.count > 1;
  }

  get passesAtOnce(): number {
    return this.pool ? PASSES_PER_THREAD * this.count : 1;
  }

  async start(pass: Pass): Promise<Started> {
    const work = workOf(pass, this.settings);
    this.work += work;
    if (!this.pool && this.count > 1 && this.work >= WORK_TO_START.workers) this.pool = this.startWorkers();
    if (!this.pool) return finishedTask(this.mayLend ? this.runner.lend(pass) : this.runner.run(pass));

    // A short pass is over before a worker has started. Later, the main thread takes what the workers have no room for.
    const hasRoom = (): boolean =>
      (this.hasStarted || work >= WORK_TO_START.workers / 2) && this.onWorkers < PASSES_PER_THREAD * (this.count - 1);
    if (!hasRoom()) await setImmediate(); // Lets their replies in.
    if (work === 0 || !hasRoom()) return finishedTask(this.runner.run(pass));

    this.onWorkers++;
    const result = this.pool.run({ value: { settings: this.settings, pass } }).finally(() => this.onWorkers--);
    result.catch(() => {}); // Its failure is thrown when its turn comes.
    return finishedTask(result);
  }

  /** The first starts on an empty pass. If it fails to start, it will fail again on a real one, which reports it. */
  private startWorkers(): WorkerPool<PassTask, PassResult> {
    const script = new URL("./ld-pass.worker.js", import.meta.url);
    const pool = new WorkerPool<PassTask, PassResult>(script, this.count - 1, PASSES_PER_THREAD);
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
