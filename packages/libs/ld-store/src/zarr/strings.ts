// Zarr's vlen-utf8: a count (u32), then each string's length in bytes (u32) and its bytes.
import { bytesOf } from "@ldpipe/kernels";
import { isAscii } from "node:buffer";

export function encodeStrings(strings: readonly string[]): Buffer {
  const text = strings.join("");
  const utf8 = Buffer.from(text);
  const isPlain = utf8.length === text.length;
  const bytes = Buffer.allocUnsafeSlow(4 + 4 * strings.length + utf8.length);
  const view = new DataView(bytes.buffer);
  let to = bytes.writeUInt32LE(strings.length);
  let from = 0;
  for (const string of strings) {
    const length = isPlain ? string.length : Buffer.byteLength(string);
    view.setUint32(to, length, true);
    to += 4;
    for (const end = from + length; from < end;) bytes[to++] = utf8[from++]!;
  }
  return bytes;
}

export function decodeStrings(stored: Uint8Array): string[] {
  const bytes = bytesOf(stored);
  // Cutting up one string is several times faster than decoding each.
  const text = isAscii(bytes.subarray(4)) ? bytes.toString("latin1") : undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const strings: string[] = [];
  for (let left = view.getUint32(0, true), at = 4; left > 0; left--) {
    const start = at + 4;
    at = start + view.getUint32(at, true);
    if (at > bytes.length) throw new Error("a string runs past its end");
    strings.push(text?.slice(start, at) ?? bytes.toString("utf8", start, at));
  }
  return strings;
}
