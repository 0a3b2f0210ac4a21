import { kernelName, loadAddon, type KernelName } from "./select.ts";

/** Calls a function of c/exports.h. */
export type Call = (name: string, ...args: (number | ArrayBufferView)[]) => number;

/** Work that the add-on's threads may be doing. Exactly one of its methods must be called. */
export interface Task<Result> {
  /** Blocks until the result is there. Meanwhile the calling thread does this task, or others that are waiting. */
  finish(): Result;
  /** Blocks only if the task has begun. */
  cancel(): void;
}

/** What c/addon/tasks.h describes. */
interface TaskAddon {
  dropCalls(): void;
  startTask(threads: number): number;
  finishTask(ticket: number, isWanted: number): number;
}

type Recordable = { record(...args: unknown[]): void };

/** Keeps the arrays of unfinished tasks from being collected. */
const inUse = new Set<unknown>();

/** WebAssembly has no threads of its own. */
export function canStartTasks(kernel: KernelName = kernelName()): boolean {
  return kernel !== "wasm";
}

/**
 * Records the calls that `record` makes, each of which gives 0, and queues them to be made in order. `threads` counts
 * the caller's. Their arrays must be left alone until the task ends. `resultOf` is given what the last call returned.
 */
export function startTask<Result>(
  kernel: KernelName,
  threads: number,
  record: (call: Call) => void,
  resultOf: (returned: number) => Result,
): Task<Result> {
  const addon = loadAddon(kernel)!;
  const tasks = addon as unknown as TaskAddon;
  const held: unknown[] = [];
  tasks.dropCalls(); // Those of a task that failed to start.
  record((name, ...args) => {
    held.push(args);
    (addon[name] as unknown as Recordable).record(...args);
    return 0;
  });
  const ticket = tasks.startTask(threads - 1);
  inUse.add(held);
  const end = (isWanted: boolean): number => {
    const returned = tasks.finishTask(ticket, Number(isWanted));
    inUse.delete(held);
    return returned;
  };
  return { finish: () => resultOf(end(true)), cancel: () => void end(false) };
}

/** A result that is there already. */
export function finishedTask<Result>(result: Result): Task<Result> {
  return { finish: () => result, cancel() {} };
}
