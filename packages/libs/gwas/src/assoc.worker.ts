import { serveTasks } from "@ldpipe/io";
import type { Task } from "./assoc/scan.ts";
import { Tester } from "./assoc/tester.ts";

// A worker serves one job, so its plan never changes.
let tester: Tester | undefined;

serveTasks(({ plan, genotypes }: Task) => {
  const value = (tester ??= new Tester(plan)).test(genotypes);
  return { value, transfer: [value.buffer as ArrayBuffer] };
});
