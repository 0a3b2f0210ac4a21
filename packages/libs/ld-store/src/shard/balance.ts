import { shardRange, type Shard } from "@ldpipe/io";

/** A shard's rows are those with at least `from` and less than `to` of the work before them. */
export function workRange(shard: Shard, work: number): [from: number, to: number] {
  const [from, to] = shardRange(shard, work);
  return [from, shard.index === shard.count ? Infinity : to];
}

/** A shard's share of `rows` consecutive rows. Each costs its pairs and 1 for itself, and shards start only where `mayStart`. */
export function balancedRows(
  shard: Shard,
  rows: number,
  pairsOf: (row: number) => number,
  mayStart: (row: number) => boolean = () => true,
): [from: number, to: number] {
  let work = rows;
  for (let row = 0; row < rows; row++) work += pairsOf(row);
  const [least, most] = workRange(shard, work);
  let [from, to] = [0, 0];
  // A stretch that cannot be cut goes to the shard that holds its middle.
  for (let row = 0, before = 0; row < rows;) {
    const start = before;
    do before += pairsOf(row++) + 1;
    while (row < rows && !mayStart(row));
    const middle = (start + before) / 2;
    if (middle < least) from = row;
    if (middle < most) to = row;
  }
  return [from, to];
}
