import { decompress } from "../compression/index.ts";
import type { Job } from "../job.ts";
import { ByteReader } from "./byte-reader.ts";
import { HEAD_BYTES, type Input } from "./input.ts";
import { closeOnce, openRaw } from "./raw.ts";

/** A place in a BGZF file, as an index gives it. */
export interface BgzfPlace {
  /** Where a block starts in the file. */
  readonly block: number;
  /** How far into the block's inflated bytes. */
  readonly within: number;
}

/** Opens a BGZF file at `place`. The input's `head` is empty if nothing follows there. */
export async function openBgzfAt(job: Job, path: string, { block, within }: BgzfPlace): Promise<Input> {
  const raw = await openRaw(path, block);
  const close = closeOnce(raw);
  job.defer(close);
  const stored = new ByteReader(raw.chunks);
  stored.position = block;
  const plain = new ByteReader(await decompress("bgzf", stored, raw.name, job.threads));
  await plain.take(within);
  return { name: raw.name, compression: "bgzf", head: await plain.peek(HEAD_BYTES), chunks: () => plain.rest(), close };
}
