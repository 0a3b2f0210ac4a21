/** One of `count` parts of a job, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export const MAX_SHARDS = 100_000;

/** `3/20`. */
export function parseShard(text: string): Shard | undefined {
  const [, index = NaN, count = NaN] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.map(Number) ?? [];
  return index >= 1 && index <= count && count <= MAX_SHARDS ? { index, count } : undefined;
}

/** The shard's part of `total` items of equal cost: the first, and the one after the last. */
export function shardRange({ index, count }: Shard, total: number): [from: number, to: number] {
  return [Math.floor(((index - 1) * total) / count), Math.floor((index * total) / count)];
}
