// What a shard of a store or of a row stream says of itself.
import type { Shard } from "@ldpipe/io";

/** Shards have a format version of their own, so that no reader of whole stores or streams takes one for a whole. */
export const SHARD_VERSION = 2;

/** Digests of the genotypes that a shard shares with the one before it, and with the one after it. */
export type Seams = readonly [start: string, end: string];

export interface ShardRecord extends Shard {
  /** A digest of all the run's variants and of where their rows end. */
  readonly run: string;
  /** How many rows this shard has. */
  readonly rows: number;
  readonly seams: Seams;
}

/** Marks a source as a shard. Its last rows reach into later shards, and its blocks need not list those partners. */
export interface LdShard extends Omit<ShardRecord, "seams"> {
  /** Known once the blocks have been read. */
  seams(): Seams;
}

export function describeShard({ index, count }: Shard): string {
  return `shard ${index}/${count}`;
}
