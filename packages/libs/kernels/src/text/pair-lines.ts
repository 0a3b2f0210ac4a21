import { callOnArrays } from "../call.ts";
import { kernelName, type KernelName } from "../select.ts";
import { finishedTask, startTask, type Task } from "../tasks.ts";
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

type Argument = number | ArrayBufferView;

/** In the order of the C's arguments. */
const COLUMNS = ["first", "second", "n", "r", "dPrime"] as const;
const STEP_FIELDS = 4;
/** -1.23456e-308 */
const LONGEST_NUMBER = 13;
const PAIRS_AT_ONCE = 8192;
const LINE_BUFFER_BYTES = 1 << 20;

/** For each of so many variants, 1 if it is in a pair. */
export function variantsInPairs({ first, second }: PairValues, variants: number): Uint8Array {
  const used = new Uint8Array(variants);
  callOnArrays("mark_variants", [first, second, first.length, used], used);
  return used;
}

/** Formats pairs as lines of bytes, with six significant digits. */
export class PairLines {
  private readonly fixedText: Buffer;
  private readonly hasDPrime: boolean;
  private workspace;
  /** Those that the workspace holds. */
  private labels: Labels | undefined;

  /** `missing` stands for a number that is not finite. */
  constructor(
    private readonly steps: readonly LineStep[],
    private readonly missing: string,
    private readonly kernel: KernelName = kernelName(),
  ) {
    this.fixedText = Buffer.from(missing + steps.map(({ before }) => before).join(""));
    this.hasDPrime = steps.some(({ value }) => value === "dPrime");
    this.workspace = this.createWorkspace(0, 0, 0);
  }

  /** The most pairs that one call of `format` takes. */
  capacity(labels: Labels): number {
    return Math.min(PAIRS_AT_ONCE, Math.ceil(LINE_BUFFER_BYTES / this.longestLine(labels)));
  }

  /** The lines of the pairs from `start` up to `end`, in a buffer that the next call writes over. */
  format(labels: Labels, pairs: PairValues, start: number, end: number): Uint8Array {
    const args = this.load(labels, pairs, start, end, !this.workspace.native);
    return this.workspace.arrays.lines.subarray(0, this.workspace.call("write_pair_lines", ...args));
  }

  /** The same as a task for one of `threads` threads. It is done with its arguments as soon as it returns. */
  start(threads: number, labels: Labels, pairs: PairValues, start: number, end: number): Task<Uint8Array> {
    if (threads === 1 || !this.workspace.native) return finishedTask(this.format(labels, pairs, start, end));
    const args = this.load(labels, pairs, start, end, true);
    const { lines } = this.workspace.arrays;
    return startTask(
      this.kernel,
      threads,
      (call) => call("write_pair_lines", ...args),
      (bytes) => lines.subarray(0, bytes),
    );
  }

  private longestLine(labels: Labels): number {
    return this.steps.reduce(
      (sum, { value }) => sum + (value === "firstLabel" || value === "secondLabel" ? labels.longest : LONGEST_NUMBER),
      this.fixedText.length,
    );
  }

  /** Gives the C's arguments. With `mustCopy`, all of them lie in the workspace. */
  private load(labels: Labels, pairs: PairValues, start: number, end: number, mustCopy: boolean): Argument[] {
    if (end - start > this.capacity(labels)) throw new RangeError("too many pairs to format at once");
    if (labels !== this.labels) this.loadLabels((this.labels = labels));
    const { arrays } = this.workspace;
    const columns = COLUMNS.map((name) => {
      const values = pairs[name]?.subarray(start, end);
      if (values && !mustCopy) return values;
      if (values) arrays[name].set(values);
      else if (this.hasDPrime) arrays[name].fill(NaN, 0, end - start);
      return arrays[name];
    });
    return [arrays.steps, this.steps.length, arrays.text, arrays.pieces, end - start, ...columns, arrays.lines];
  }

  /** The labels go first in the text, so that their pieces hold as they are, and the fixed text follows. */
  private loadLabels(labels: Labels): void {
    const longestLine = this.longestLine(labels);
    const textBytes = labels.text.length + this.fixedText.length;
    const pieceFields = 2 + labels.pieces.length;
    const old = this.workspace.arrays;
    if (
      textBytes > old.text.length ||
      pieceFields > old.pieces.length ||
      LINE_BUFFER_BYTES + longestLine > old.lines.length
    ) {
      this.workspace = this.createWorkspace(2 * textBytes, 2 * pieceFields, 2 * longestLine);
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
      lines: [Uint8Array, LINE_BUFFER_BYTES + longestLine],
    } as const;
    return createWorkspace(layout, this.kernel);
  }
}
