import type { KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";
import { PairField } from "./pairs.ts";

// See c/cohort/kinship_lines.c.
const MAX_VALUES = 5;
/** Room for a number, or for the word that stands for none. */
const NUMBER_BYTES = 16;
const TEXT_BYTES = 1 << 18;

/** The text round the numbers of a line: a's label, b's label, n, each value after its own text, and the end. */
export interface LineParts {
  /** Each sample's label as a, and as b. */
  readonly labels: readonly (readonly [string, string])[];
  /** For hethet, ibs0 and kinship, and then for ibs and concordance if they are wanted. */
  readonly beforeValues: readonly string[];
  readonly noValue: string;
  readonly end: string;
}

/** Formats the pairs of a `PairCounter`. */
export class KinshipLines {
  private readonly workspace;
  private readonly values: number;
  private readonly lines: number;

  constructor({ labels, beforeValues, noValue, end }: LineParts, kernel?: KernelName) {
    this.values = beforeValues.length;
    const fixed = [noValue, end, ...Array.from({ length: MAX_VALUES }, (_, at) => beforeValues[at] ?? "")];
    const pieces = [...fixed, ...labels.flat()];
    const lengths = pieces.map((piece) => Buffer.byteLength(piece));
    const longest = lengths.reduce((most, length) => Math.max(most, length));
    const lineBytes = 2 * longest + Buffer.byteLength(fixed.join("")) + (MAX_VALUES + 1) * NUMBER_BYTES;
    this.lines = Math.ceil(TEXT_BYTES / lineBytes);
    const bytes = Buffer.from(pieces.join(""));
    const layout = {
      pieces: [Uint8Array, bytes.length],
      starts: [Uint32Array, pieces.length + 1],
      pairs: [Uint32Array, this.lines * PairField.count],
      text: [Uint8Array, this.lines * lineBytes],
    } as const;
    this.workspace = createWorkspace(layout, kernel);
    const { arrays } = this.workspace;
    arrays.pieces.set(bytes);
    lengths.forEach((length, at) => (arrays.starts[at + 1] = arrays.starts[at]! + length));
  }

  /** The lines of sample a's pairs, in parts that each last until the next. */
  *format(a: number, all: Uint32Array): Generator<Uint8Array> {
    const { pieces, starts, pairs, text } = this.workspace.arrays;
    for (let at = 0; at < all.length; at += pairs.length) {
      const some = all.subarray(at, at + pairs.length);
      pairs.set(some);
      const count = some.length / PairField.count;
      yield text.subarray(
        0,
        this.workspace.call("write_kinship_lines", pairs, count, a, this.values, pieces, starts, text),
      );
    }
  }
}
