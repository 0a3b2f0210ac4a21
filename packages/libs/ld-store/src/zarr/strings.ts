// Zarr's vlen-utf8: a count (u32), then each string's length in bytes (u32) and its bytes.
import { bytesOf, locateStrings } from "@ldpipe/kernels";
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
    const starts = locateStrings(stored);
    if (!starts) throw new Error("a string runs past its end");
    this.bytes = bytesOf(stored);
    this.starts = starts;
    this.length = starts.length - 1;
  }

  /** Every place of one string, found without making the others. */
  placesOf(string: string): number[] {
    const packed = encodeStrings([string]).subarray(4);
    const places: number[] = [];
    for (let at = -1; (at = this.bytes.indexOf(packed, at + 1)) >= 0;) places.push(this.starts.indexOf(at));
    return places.filter((place) => place >= 0 && place < this.length);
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
