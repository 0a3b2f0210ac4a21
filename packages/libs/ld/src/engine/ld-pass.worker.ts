import { serveTasks } from "@ldpipe/io";
import { PassRunner } from "@ldpipe/kernels";
import type { PassTask } from "./threads.ts";

// A worker serves one job, so its settings never change.
let runner: PassRunner | undefined;

serveTasks(({ settings, pass }: PassTask) => {
  const value = (runner ??= new PassRunner(settings)).run(pass);
  const arrays: unknown[] = Object.values(value);
  return { value, transfer: arrays.filter(ArrayBuffer.isView).map(({ buffer }) => buffer as ArrayBuffer) };
});
