import { bytesOf, callOnArrays } from "../call.ts";
import { kernelName, loadAddon, type KernelName } from "../select.ts";

/** Padding, a dot and a newline. */
const MAX_LINE_END = 5;
const VECTOR_BYTES = 64;

/** Makes lines that are a head of text, and then values in base64, or a dot for none. */
export class Base64Lines {
  private lines = new Uint8Array(0);

  constructor(private readonly kernel: KernelName = kernelName()) {}

  /** Line i has the bytes from `offsets[i]` up to `offsets[i + 1]`. The next call writes over the result. */
  format(heads: readonly string[], values: Uint8Array, offsets: Uint32Array): Uint8Array {
    const joined = heads.join("");
    const text = Buffer.from(joined);
    const isAscii = text.length === joined.length;
    const headOffsets = new Uint32Array(heads.length + 1);
    for (let at = 0; at < heads.length; at++) {
      headOffsets[at + 1] = headOffsets[at]! + (isAscii ? heads[at]!.length : Buffer.byteLength(heads[at]!));
    }
    const room = text.length + Math.ceil((4 * values.length) / 3) + MAX_LINE_END * heads.length + VECTOR_BYTES;
    if (room > this.lines.length) this.lines = new Uint8Array(Math.ceil(1.25 * room));
    const lines = this.lines.subarray(0, room);
    const args = [text, headOffsets, values, offsets, heads.length, lines];
    return lines.subarray(0, callOnArrays("write_base64_lines", args, lines, this.kernel));
  }
}

/** Fills `count` bytes of `into` from `first` on. False unless `text`, from `start` up to `end`, is their base64. */
export function decodeBase64(
  text: Buffer,
  start: number,
  end: number,
  into: ArrayBufferView,
  first: number,
  count: number,
  kernel: KernelName = kernelName(),
): boolean {
  if (end > text.length || first + count > into.byteLength) throw new RangeError("base64 is out of bounds");
  if (kernel !== "wasm" && loadAddon(kernel)!.decode_base64!(text, start, end, into, first, count)) return true;

  // Node also takes the alphabet for URLs. It passes over what is not base64, and then writes too few bytes.
  const string = text.toString("latin1", start, end).trim();
  if (string.length !== 4 * Math.ceil(count / 3) || Buffer.byteLength(string, "base64") !== count) return false;
  return bytesOf(into).write(string, first, count, "base64") === count;
}
