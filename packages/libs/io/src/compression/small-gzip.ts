import { systemInflate } from "@ldpipe/kernels";
import type { ByteReader } from "../input/byte-reader.ts";

/** The most bytes as stored, and as inflated. Loading Node's zlib and streams takes longer than inflating these. */
const MOST = { stored: 1 << 20, plain: 8 << 20 };
/** A gzip member ends with its inflated size. */
const SIZE_BYTES = 4;

/**
 * Inflates a small gzip file of `size` bytes in one step. Gives undefined, with nothing taken, for any other: one that is
 * large or damaged, or has several members.
 */
export async function inflateSmall(stored: ByteReader, size = Infinity): Promise<AsyncIterable<Buffer> | undefined> {
  const system = size <= MOST.stored ? systemInflate() : undefined;
  if (!system) return undefined;
  const member = await stored.peek(size + 1);
  if (member.length !== size || size < SIZE_BYTES) return undefined;
  const length = member.readUInt32LE(size - SIZE_BYTES);
  if (length === 0 || length > MOST.plain) return undefined;
  const plain = Buffer.allocUnsafeSlow(length);
  return system.now(member, plain) ? once(plain) : undefined;
}

async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
  yield bytes;
}
