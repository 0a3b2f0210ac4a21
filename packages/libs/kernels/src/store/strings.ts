import { bytesOf, callOnArrays } from "../call.ts";

/** Where each string of a vlen-utf8 chunk has its length, and where the last one ends. Undefined if they do not fit. */
export function locateStrings(chunk: Uint8Array): Uint32Array | undefined {
  const count = chunk.length >= 4 ? bytesOf(chunk).readUInt32LE() : Infinity;
  if (4 * count > chunk.length) return undefined;
  const starts = new Uint32Array(count + 1);
  return callOnArrays("locate_strings", [chunk, chunk.length, count, starts], starts) ? starts : undefined;
}
