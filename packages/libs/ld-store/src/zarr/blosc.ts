// Blosc 1 frames, as far as they hold zstd, so that the fastest zstd here does the work. Numbers are little-endian.
//
//     | version | codec version | flags | width | bytes: u32 | block bytes: u32 | frame bytes: u32 |
//     | where each block starts: u32… | blocks…
//
// A block is shuffled into planes, and is then one stream or a stream a plane. A stream is its length (u32) and its
// zstd frame, or its plain bytes where zstd would not shorten them.
import { loadZstd } from "@ldpipe/io";
import { bytesOf, shuffleBytes, unshuffleBytes } from "@ldpipe/kernels";
import type { Levels } from "./level.ts";
import { takeRoom } from "./room.ts";

const HEADER_BYTES = 16;
const FORMAT_VERSION = 2;
const ZSTD_FORMAT_VERSION = 1;
const FLAG = { shuffled: 0x01, copied: 0x02, bitShuffled: 0x04, unsplit: 0x10 } as const;
const CODEC_SHIFT = 5;
const ZSTD = 4;
/** Readers take a block of fewer values, or of wider ones, as one stream whatever the flags say. */
const SPLIT = { leastValues: 128, greatestWidth: 16 } as const;

/** Compresses values of `width` bytes as one block. */
export async function encodeBlosc(bytes: Uint8Array, width: number, { level, lowBytesLevel }: Levels): Promise<Buffer> {
  const zstd = await loadZstd();
  const planes = width > 1 ? Buffer.allocUnsafe(bytes.length) : bytes;
  if (width > 1) shuffleBytes(bytes, width, planes);
  const streams = streamCount(bytes.length, width);
  const head = Buffer.alloc(HEADER_BYTES + 4);
  const parts: Uint8Array[] = [head];
  for (let at = 0, length = bytes.length / streams; at < bytes.length; at += length) {
    const plain = planes.subarray(at, at + length);
    const packed = await zstd.compress(plain, at + length < bytes.length ? lowBytesLevel : level);
    const stream = packed.length < length ? packed : plain;
    parts.push(bytesOf(Uint32Array.of(stream.length)), stream);
  }
  const frame = Buffer.concat(parts);
  const flags = (ZSTD << CODEC_SHIFT) | (width > 1 ? FLAG.shuffled : 0) | (streams === 1 ? FLAG.unsplit : 0);
  frame.set([FORMAT_VERSION, ZSTD_FORMAT_VERSION, flags, width]);
  frame.set(bytesOf(Uint32Array.of(bytes.length, bytes.length, frame.length, head.length)), 4);
  return frame;
}

export async function decodeBlosc(stored: Uint8Array): Promise<Uint8Array> {
  const frame = bytesOf(stored);
  if (frame.length < HEADER_BYTES || frame.readUInt32LE(12) !== frame.length) {
    throw new Error("its length is not the one in its Blosc header");
  }
  const [flags, width, blockBytes] = [frame[2]!, frame[3]!, frame.readUInt32LE(8)];
  if (flags >> CODEC_SHIFT !== ZSTD || flags & (FLAG.copied | FLAG.bitShuffled) || !blockBytes || !width) {
    const { default: Blosc } = await import("numcodecs/blosc");
    return Blosc.fromConfig({ id: "blosc" }).decode(frame);
  }

  const bytes = takeRoom(frame.readUInt32LE(4));
  const isShuffled = width > 1 && (flags & FLAG.shuffled) !== 0;
  for (let block = 0; block * blockBytes < bytes.length; block++) {
    const values = bytes.subarray(block * blockBytes, (block + 1) * blockBytes);
    const planes = isShuffled ? Buffer.allocUnsafe(values.length) : values;
    const streams = flags & FLAG.unsplit || values.length < blockBytes ? 1 : streamCount(blockBytes, width);
    await decodeStreams(frame.subarray(frame.readUInt32LE(HEADER_BYTES + 4 * block)), streams, planes);
    if (isShuffled) unshuffleBytes(planes, width, values);
  }
  return bytes;
}

async function decodeStreams(stored: Buffer, streams: number, planes: Buffer): Promise<void> {
  const zstd = await loadZstd();
  const length = planes.length / streams;
  for (let stream = 0, at = 0; stream < streams; stream++) {
    const packed = stored.subarray(at + 4, (at += 4 + stored.readUInt32LE(at)));
    const plain = planes.subarray(stream * length, (stream + 1) * length);
    if (packed.length === length) plain.set(packed);
    else await zstd.decompress(packed, plain);
  }
}

function streamCount(blockBytes: number, width: number): number {
  return width <= SPLIT.greatestWidth && blockBytes >= width * SPLIT.leastValues ? width : 1;
}
