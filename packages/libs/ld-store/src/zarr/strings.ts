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

/** A chunk of strings, of which only those that are asked for are made. */
export class PackedStrings {
  readonly length: number;
  private readonly bytes: Buffer;
  /** Where each string's length stands, and the end of the last string. */
  private readonly starts: Uint32Array;

  constructor(stored: Uint8Array) {
    const bytes = (this.bytes = bytesOf(stored));
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const length = (this.length = view.getUint32(0, true));
    if (4 * length > bytes.length) throw new Error("it is too short for its strings");
    const starts = (this.starts = new Uint32Array(length + 1));
    let end = 4;
    for (let at = 0; at < length; at++) end += 4 + view.getUint32((starts[at] = end), true);
    if (end > bytes.length) throw new Error("a string runs past its end");
    starts[length] = end;
  }

  slice(from: number, to: number): string[] {
    const { starts } = this;
    const end = Math.min(to, this.length);
    const origin = starts[from]!;
    const bytes = this.bytes.subarray(origin, starts[end]);
    // Cutting up one string is several times faster than decoding each.
    const text = isAscii(bytes) ? bytes.toString("latin1") : undefined;
    const strings = new Array<string>(end - from);
    for (let at = from; at < end; at++) {
      const first = starts[at]! + 4 - origin;
      const last = starts[at + 1]! - origin;
      strings[at - from] = text?.slice(first, last) ?? bytes.toString("utf8", first, last);
    }
    return strings;
  }
}
