import { kernelName, type KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";

/** In the order of `Value` in c/text/pair_lines.c. */
const VALUES = ["nothing", "firstLabel", "secondLabel", "n", "r", "r2", "dPrime"] as const;

/** A line is a series of steps: fixed text, and then a value. */
export interface LineStep {
  readonly before: string;
  readonly value: (typeof VALUES)[number];
  /** For a label, which set it is from. */
  readonly labelSet?: number;
}

/** Text for each variant in each set. Label `set * variants + variant` has its start and length at twice that index. */
export interface Labels {
  readonly variants: number;
  readonly text: Uint8Array;
  readonly pieces: Uint32Array;
  readonly longest: number;
}

export interface PairValues {
  readonly first: Uint32Array;
  readonly second: Uint32Array;
  readonly r: Float64Array;
  readonly n: Uint32Array;
  readonly dPrime?: Float64Array;
}

const STEP_FIELDS = 4;
/** -1.23456e-308 */
const LONGEST_NUMBER = 13;
const PAIRS_AT_ONCE = 4096;
const LINE_BUFFER_BYTES = 1 << 20;

/** Formats pairs as lines of bytes, with six significant digits. */
export class PairLines {
  private readonly fixedText: Buffer;
  private workspace;

  /** `missing` stands for a number that is not finite. */
  constructor(
    private readonly steps: readonly LineStep[],
    private readonly missing: string,
    private readonly kernel: KernelName = kernelName(),
  ) {
    this.fixedText = Buffer.from(missing + steps.map(({ before }) => before).join(""));
    this.workspace = this.createWorkspace(0, 0, 0);
  }

  /** Yields whole lines, in a buffer that the next yield writes over. */
  *format(labels: Labels, pairs: PairValues): Generator<Uint8Array> {
    const longestLine = this.fixedText.length + this.steps.length * Math.max(labels.longest, LONGEST_NUMBER);
    this.load(labels, longestLine);
    const atOnce = Math.min(PAIRS_AT_ONCE, Math.floor(this.workspace.arrays.lines.length / longestLine));
    for (let at = 0; at < pairs.r.length; at += atOnce)
      yield this.write(pairs, at, Math.min(at + atOnce, pairs.r.length));
  }

  private write(pairs: PairValues, start: number, end: number): Uint8Array {
    const { steps, text, pieces, first, second, n, r, dPrime, lines } = this.workspace.arrays;
    first.set(pairs.first.subarray(start, end));
    second.set(pairs.second.subarray(start, end));
    n.set(pairs.n.subarray(start, end));
    r.set(pairs.r.subarray(start, end));
    if (pairs.dPrime) dPrime.set(pairs.dPrime.subarray(start, end));
    else dPrime.fill(NaN, 0, end - start);
    const line = [steps, this.steps.length, text, pieces];
    return lines.subarray(
      0,
      this.workspace.call("write_pair_lines", ...line, end - start, first, second, n, r, dPrime, lines),
    );
  }

  /** The labels go first in the text, so that their pieces hold as they are, and the fixed text follows. */
  private load(labels: Labels, longestLine: number): void {
    const textBytes = labels.text.length + this.fixedText.length;
    const pieceFields = 2 + labels.pieces.length;
    const old = this.workspace.arrays;
    if (textBytes > old.text.length || pieceFields > old.pieces.length || longestLine > old.lines.length) {
      this.workspace = this.createWorkspace(2 * textBytes, 2 * pieceFields, longestLine);
    }
    const { text, pieces, steps } = this.workspace.arrays;
    text.set(labels.text);
    text.set(this.fixedText, labels.text.length);
    pieces.set([labels.text.length, this.missing.length]);
    pieces.set(labels.pieces, 2);

    let start = labels.text.length + this.missing.length;
    this.steps.forEach(({ before, value, labelSet = 0 }, at) => {
      const length = Buffer.byteLength(before);
      steps.set([start, length, VALUES.indexOf(value), 1 + labelSet * labels.variants], at * STEP_FIELDS);
      start += length;
    });
  }

  private createWorkspace(textBytes: number, pieceFields: number, longestLine: number) {
    const layout = {
      steps: [Uint32Array, this.steps.length * STEP_FIELDS],
      text: [Uint8Array, textBytes],
      pieces: [Uint32Array, pieceFields],
      first: [Uint32Array, PAIRS_AT_ONCE],
      second: [Uint32Array, PAIRS_AT_ONCE],
      n: [Uint32Array, PAIRS_AT_ONCE],
      r: [Float64Array, PAIRS_AT_ONCE],
      dPrime: [Float64Array, PAIRS_AT_ONCE],
      lines: [Uint8Array, Math.max(LINE_BUFFER_BYTES, longestLine)],
    } as const;
    return createWorkspace(layout, this.kernel);
  }
}
