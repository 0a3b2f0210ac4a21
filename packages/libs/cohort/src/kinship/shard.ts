import { shardRange, type Shard } from "@ldpipe/io";
import type { Span } from "@ldpipe/kernels";

/** The rows of a triangle that start within a shard's part of its pairs. `lengthOf` gives a row's pairs. */
export function shardRows(shard: Shard | undefined, rows: number, lengthOf: (row: number) => number): Span {
  if (!shard) return [0, rows];
  const starts = new Float64Array(rows + 1);
  for (let row = 0; row < rows; row++) starts[row + 1] = starts[row]! + lengthOf(row);
  const [from, to] = shardRange(shard, starts[rows]!);
  return [starts.findIndex((start) => start >= from), starts.findIndex((start) => start >= to)];
}
