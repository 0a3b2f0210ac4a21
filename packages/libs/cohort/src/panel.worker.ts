import { serveTasks } from "@ldpipe/io";
import { Operations, perform, type Task } from "./panel/operations.ts";

// A worker serves one job, so its calls never change.
let operations: Operations | undefined;

serveTasks((task: Task) => {
  const value = perform((operations ??= new Operations(task.stored)), task);
  return { value, transfer: Object.values(value).map(({ buffer }: ArrayBufferView) => buffer as ArrayBuffer) };
});
