import type { KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";
import { ONE_COPY, totalDosages, TOTALS_LAYOUT } from "./dosage-totals.ts";

const CALLS_PER_WORD = 32;
const WORD_BYTES = 8;

/** The value of a sample with no, one and two copies of a1. That of a dosage lies on the line between two of them. */
export type Coding = readonly [number, number, number];

const ADDITIVE: Coding = [0, 1, 2];

/** One value for each row, as its difference from the commonest. Sums over it take time only for the rows listed. */
export interface SparseValues {
  /** The value of every row that is neither in `rows` nor in `missing`. */
  readonly base: number;
  /** Ascending. Row `rows[k]` has the value `base + offsets[k]`, which is not `base`. */
  readonly rows: Uint32Array;
  readonly offsets: Float32Array;
  readonly missing: Uint32Array;
  /** How many rows are not missing. */
  readonly called: number;
  /** Of `offsets`, and of their squares. */
  readonly sum: number;
  readonly squares: number;
}

export interface VariantValues extends SparseValues {
  /** The frequency of a1 in the rows that are called, whatever the coding; NaN if there are none. */
  readonly af: number;
}

export interface DecoderOptions {
  /** The samples that become rows 0, 1, …, in ascending order. By default, all. */
  readonly picks?: Uint32Array;
  readonly coding?: Coding;
}

/** The one place where a variant's genotypes become numbers. */
export class VariantDecoder {
  private readonly workspace;
  private readonly words: number;
  private readonly rowBytes: number;
  private readonly coding: Coding;
  private readonly picksAll: boolean;

  constructor(
    private readonly samples: number,
    { picks, coding = ADDITIVE }: DecoderOptions = {},
    kernel?: KernelName,
  ) {
    const rows = picks?.length ?? samples;
    this.words = Math.ceil(samples / CALLS_PER_WORD);
    this.rowBytes = Math.ceil(samples / 4);
    this.coding = coding;
    this.picksAll = rows === samples;
    this.workspace = createWorkspace(
      {
        calls: [Uint8Array, this.words * WORD_BYTES],
        chosen: [Uint8Array, this.words * WORD_BYTES],
        places: [Uint32Array, this.words * CALLS_PER_WORD],
        counts: [Uint32Array, 4],
        offsetOf: [Float32Array, 4],
        // The kernel writes up to a word of calls past the end of these two lists.
        rows: [Uint32Array, rows + CALLS_PER_WORD],
        offsets: [Float32Array, rows + CALLS_PER_WORD],
        missing: [Uint32Array, rows],
        picks: [Uint32Array, rows],
        whole: [Uint16Array, samples],
        picked: [Uint16Array, rows],
        totals: TOTALS_LAYOUT,
        line: [Float32Array, 3],
      },
      kernel,
    );
    const { chosen, places } = this.workspace.arrays;
    if (picks) this.workspace.arrays.picks.set(picks);
    for (let row = 0; row < rows; row++) {
      const sample = picks ? picks[row]! : row;
      chosen[sample >> 2]! |= 1 << ((sample & 3) * 2);
      places[sample] = row;
    }
  }

  /**
   * The values of a batch's variant number `at`, from dosages if it has them. Whole dosages give just what calls do. The
   * arrays hold until the next call.
   */
  decode(
    { calls, dosages }: { readonly calls: Uint8Array; readonly dosages?: Uint16Array },
    at: number,
  ): VariantValues {
    const { samples, rowBytes } = this;
    if (dosages) return this.ofDosages(dosages.subarray(at * samples, (at + 1) * samples));
    return this.ofCalls(calls.subarray(at * rowBytes, (at + 1) * rowBytes));
  }

  private commonest(zeros: number, ones: number, twos: number): number {
    return this.coding[zeros >= ones && zeros >= twos ? 0 : ones > twos ? 1 : 2];
  }

  private ofCalls(row: Uint8Array): VariantValues {
    const { call, arrays } = this.workspace;
    const { calls, chosen, places, counts, offsetOf, rows, offsets, missing } = arrays;
    calls.set(row);
    call("count_chosen_calls", calls, chosen, this.words, counts);
    const twos = counts[0]!;
    const ones = counts[2]!;
    const zeros = counts[3]!;
    const base = this.commonest(zeros, ones, twos);
    const zero = (offsetOf[3] = this.coding[0] - base);
    const one = (offsetOf[2] = this.coding[1] - base);
    const two = (offsetOf[0] = this.coding[2] - base);
    const listed = call("list_chosen_calls", calls, chosen, this.words, places, offsetOf, rows, offsets, missing);
    const called = zeros + ones + twos;
    return {
      base,
      rows: rows.subarray(0, listed),
      offsets: offsets.subarray(0, listed),
      missing: missing.subarray(0, counts[1]),
      called,
      sum: zeros * zero + ones * one + twos * two,
      squares: zeros * zero * zero + ones * one * one + twos * two * two,
      af: (ones + 2 * twos) / (2 * called),
    };
  }

  private ofDosages(row: Uint16Array): VariantValues {
    const { coding, workspace } = this;
    const { totals, line, rows, offsets, missing } = workspace.arrays;
    const dosages = this.pick(row);
    const found = totalDosages(workspace, dosages, totals);
    const { zeros, ones, twos, least, first, second } = found;
    const called = dosages.length - found.missing;
    const [perFirst, perSecond] = [coding[1] - coding[0], coding[2] - coding[1]];
    // The base is a value that some row has, so that a variant that does not vary lists none.
    const ofLeast = coding[0] + perFirst * Math.min(least, 1) + perSecond * Math.max(least - 1, 0);
    const base = zeros + ones + twos > 0 || called === 0 ? this.commonest(zeros, ones, twos) : ofLeast;
    const none = (line[0] = coding[0] - base);
    line[1] = perFirst / ONE_COPY;
    line[2] = perSecond / ONE_COPY;
    const listed = workspace.call(
      "list_dosage_offsets",
      dosages,
      dosages.length,
      line,
      found.missing,
      rows,
      offsets,
      missing,
    );
    const rise = perFirst * first + perSecond * second;
    // Where a dosage has a second part, its first is one copy.
    const crossed = 2 * perFirst * perSecond * second;
    const riseSquares = perFirst ** 2 * found.firstSquares + crossed + perSecond ** 2 * found.secondSquares;
    return {
      base,
      rows: rows.subarray(0, listed),
      offsets: offsets.subarray(0, listed),
      missing: missing.subarray(0, found.missing),
      called,
      sum: called * none + rise,
      squares: called * none * none + 2 * none * rise + riseSquares,
      af: (first + second) / (2 * called),
    };
  }

  /** The dosages of the chosen samples, where the kernel can reach them. */
  private pick(row: Uint16Array): Uint16Array {
    const { call, arrays, native } = this.workspace;
    const { whole, picks, picked } = arrays;
    if (!native) whole.set(row);
    const all = native ? row : whole;
    if (this.picksAll) return all;
    call("gather_dosages", all, picks, picks.length, picked);
    return picked;
  }
}
