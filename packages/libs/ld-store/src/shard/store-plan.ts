import type { Shard } from "@ldpipe/io";
import { ARRAYS } from "../store/layout.ts";
import type { RowRange } from "../store/selection.ts";
import { workRange } from "./balance.ts";

/** A chromosome's rows, of which those from `own[0]` up to `own[1]` are a shard's. */
export interface PlannedRange extends RowRange {
  readonly own: readonly [from: number, to: number];
}

/** Finds a shard's equal share of the stored pairs, from a few chunks of row pointers. */
export async function planRanges(ranges: AsyncIterable<RowRange>, shard: Shard): Promise<PlannedRange[]> {
  const measured: { range: RowRange; origin: number }[] = [];
  let work = 0;
  for await (const range of ranges) {
    const origin = work - (await workBefore(range, range.from));
    work = origin + (await workBefore(range, range.to));
    measured.push({ range, origin });
  }
  const [least, most] = workRange(shard, work);
  const planned: PlannedRange[] = [];
  for (const [at, { range, origin }] of measured.entries()) {
    planned.push({ ...range, own: [await rowAt(range, least - origin), await rowAt(range, most - origin)] });
    if (measured[at + 1]?.range.reader.group !== range.reader.group) await range.reader.group.forget();
  }
  return planned;
}

/** Each row of the subgroup costs its pairs, and 1 for itself. */
async function workBefore({ reader }: RowRange, row: number): Promise<number> {
  return row + (await (await reader.group.array(ARRAYS.indptr)).numbers(row, row + 1))[0]!;
}

/** The first row with at least so much work before it. */
async function rowAt(range: RowRange, work: number): Promise<number> {
  let { from, to } = range;
  if ((await workBefore(range, from)) >= work) return from;
  if ((await workBefore(range, to)) < work) return to;
  while (from < to) {
    const middle = Math.floor((from + to) / 2);
    if ((await workBefore(range, middle)) < work) from = middle + 1;
    else to = middle;
  }
  return from;
}
