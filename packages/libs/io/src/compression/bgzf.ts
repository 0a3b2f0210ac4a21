// BGZF is a series of gzip members of at most 64 KiB, each with its own size in its header, and an empty one last:
//
//     | gzip header: 12 bytes | "BC" 2 0 | block size - 1: u16 | deflate data | CRC-32 | inflated size: u32 |
import { promisify } from "node:util";
import { gunzip, gunzipSync, gzip } from "node:zlib";
import type { ByteReader } from "../input/byte-reader.ts";
import { mapInOrder } from "../threads/order.ts";
import { damaged, truncated } from "./faults.ts";
import { detectCompression, type Compressor } from "./index.ts";

const HEADER_BYTES = 18;
const SIZE_AT = 16;
const FOOTER_BYTES = 8;
const PLAIN_GZIP_HEADER_BYTES = 10;
const MAX_BLOCK_BYTES = 1 << 16;
/** Leaves room for data that deflate makes longer. */
const WRITTEN_BLOCK_BYTES = 0xff00;
const RUN_BYTES = 1 << 20;
const END_BLOCK = Buffer.from("1f8b08040000000000ff0600424302001b0003000000000000000000", "hex");

/** Consecutive blocks, which are inflated in one call. */
interface Run {
  readonly blocks: Buffer;
  readonly inflatedBytes: number;
}

export function inflateBgzf(stored: ByteReader, file: string, threads: number): AsyncIterable<Buffer> {
  return mapInOrder(readRuns(stored, file), threads, async ({ blocks, inflatedBytes }) => {
    // zlib checks each block's CRC and size.
    const options = { chunkSize: inflatedBytes + 64, maxOutputLength: inflatedBytes + 1 };
    try {
      return threads > 1 ? await promisify(gunzip)(blocks, options) : gunzipSync(blocks, options);
    } catch (error) {
      throw damaged(file, "BGZF", error);
    }
  });
}

async function* readRuns(stored: ByteReader, file: string): AsyncGenerator<Run> {
  let blocks: Buffer[] = [];
  let inflatedBytes = 0;
  let lastWasEmpty = false;
  for (let block; (block = await readBlock(stored, file));) {
    const size = block.readUInt32LE(block.length - 4);
    if (size > MAX_BLOCK_BYTES) throw damaged(file, "BGZF", `impossible block size before byte ${stored.position}`);
    lastWasEmpty = size === 0;
    blocks.push(block);
    inflatedBytes += size;
    if (inflatedBytes >= RUN_BYTES) {
      yield { blocks: Buffer.concat(blocks), inflatedBytes };
      blocks = [];
      inflatedBytes = 0;
    }
  }
  if (!lastWasEmpty) throw truncated(file, "its BGZF end block is missing");
  yield { blocks: Buffer.concat(blocks), inflatedBytes };
}

async function readBlock(stored: ByteReader, file: string): Promise<Buffer | undefined> {
  const start = stored.position;
  const header = await stored.peek(HEADER_BYTES);
  if (header.length === 0) return undefined;
  if (header.length === HEADER_BYTES) {
    const size = header.readUInt16LE(SIZE_AT) + 1;
    if (detectCompression(header, file) !== "bgzf" || size < HEADER_BYTES + FOOTER_BYTES) {
      throw damaged(file, "BGZF", `no block starts at byte ${start}`);
    }
    const block = await stored.take(size);
    if (block.length === size) return block;
  }
  throw truncated(file, `it ends inside the BGZF block at byte ${start}`);
}

async function deflateBlock(bytes: Uint8Array): Promise<Buffer> {
  const member = await promisify(gzip)(bytes, { level: 4, chunkSize: MAX_BLOCK_BYTES });
  const block = Buffer.concat([END_BLOCK.subarray(0, HEADER_BYTES), member.subarray(PLAIN_GZIP_HEADER_BYTES)]);
  block.writeUInt16LE(block.length - 1, SIZE_AT);
  return block;
}

export const BGZF_COMPRESSOR: Compressor = {
  async compress(bytes) {
    const blocks: Buffer[] = [];
    for (let at = 0; at < bytes.length; at += WRITTEN_BLOCK_BYTES) {
      blocks.push(await deflateBlock(bytes.subarray(at, at + WRITTEN_BLOCK_BYTES)));
    }
    return Buffer.concat(blocks);
  },
  ending: END_BLOCK,
};
