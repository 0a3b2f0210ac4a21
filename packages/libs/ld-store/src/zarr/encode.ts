import { loadZstd } from "@ldpipe/io";
import { encodeBlosc } from "./blosc.ts";
import { checksumOf } from "./checksum.ts";
import type { Levels } from "./level.ts";

/** `blosc` is zstd on shuffled bytes, as magenpy writes it. */
export const CODECS = ["blosc", "zstd", "gzip", "none"] as const;
export type Codec = (typeof CODECS)[number];

/** How the chunks of an array are compressed. */
export interface Compression extends Levels {
  readonly codec: Codec;
  /** The bytes of one value; 1 for text. */
  readonly width: number;
}

export interface PlainChunk extends Compression {
  readonly bytes: Uint8Array;
}

export interface EncodedChunk {
  readonly bytes: Uint8Array;
  readonly checksum: string;
}

export async function encodeChunk(chunk: PlainChunk): Promise<EncodedChunk> {
  const bytes = await compress(chunk);
  return { bytes, checksum: checksumOf(bytes) };
}

async function compress({ bytes, codec, level, lowBytesLevel, width }: PlainChunk): Promise<Uint8Array> {
  if (codec === "blosc") return encodeBlosc(bytes, width, { level, lowBytesLevel });
  if (codec === "zstd") return (await loadZstd()).compress(bytes, level);
  return codec === "gzip" ? (await import("node:zlib")).gzipSync(bytes, { level }) : bytes;
}
