import { mapInOrder, WorkerPool, type Job } from "@ldpipe/io";
import { setImmediate } from "node:timers/promises";
import { Operations, perform, type OperationName, type Task } from "./operations.ts";
import type { StoredCalls } from "./store.ts";

/** With fewer calls than this, the work is done before workers have started. */
const CALLS_FOR_WORKERS = 4e6;

/** Runs operations on a cohort's calls, on workers if the cohort is large enough. */
export class PanelThreads {
  readonly count: number;
  private readonly pool: WorkerPool<Task, object> | undefined;
  private operations: Operations | undefined;

  constructor(
    job: Job,
    private readonly stored: StoredCalls,
    threads: number,
  ) {
    this.count = stored.samples * stored.variants < CALLS_FOR_WORKERS ? 1 : threads;
    if (this.count === 1) return;
    const pool = new WorkerPool<Task, object>(new URL("./panel.worker.js", import.meta.url), this.count);
    job.defer(() => pool.close());
    this.pool = pool;
  }

  /** Runs an operation for each item, and yields the items in order with their results. */
  map<Name extends OperationName, Item>(
    name: Name,
    items: Iterable<Item>,
    argsOf: (item: Item) => Parameters<Operations[Name]>,
  ): AsyncGenerator<[Item, ReturnType<Operations[Name]>]> {
    return mapInOrder(items, this.pool ? 2 * this.count : 1, async (item) => {
      const result = await this.run({ stored: this.stored, name, args: argsOf(item) });
      return [item, result as ReturnType<Operations[Name]>];
    });
  }

  private async run(task: Task): Promise<object> {
    if (this.pool) return this.pool.run({ value: task });
    await setImmediate(); // Lets signals in.
    return perform((this.operations ??= new Operations(this.stored)), task);
  }
}
