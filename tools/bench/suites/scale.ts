import { measure, shell } from "../measure.ts";
import { peakMemory, rounded, type Result, type Settings } from "../results.ts";
import { workload } from "../workloads.ts";

/** Many variants, and many samples. */
export function* scale({ runs }: Settings): Generator<Result> {
  const toStore = (prefix: string): string => `ld-compute ${prefix}.bed --window-kb 1000 --force -o ${prefix}.zarr`;
  const costs = measure({ short: toStore(workload("A")), long: toStore(workload("long")) }, runs);
  shell("ld-zarr validate long.zarr && rm -r long.zarr");
  yield {
    work: "2,504 × 1,000,000 into an int16 store: time",
    figure: costs.long.seconds / costs.short.seconds,
    unit: "× that of 100,000",
    atMost: 11,
    measured: `${rounded(costs.long.seconds)} s against ${rounded(costs.short.seconds)} s`,
  };
  yield peakMemory("2,504 × 1,000,000 into an int16 store", costs.long, 500);

  const { wide } = measure({ wide: toStore(workload("wide")) }, runs);
  yield peakMemory("500,000 × 5,000, window of 1,000", wide, 2000);
}
