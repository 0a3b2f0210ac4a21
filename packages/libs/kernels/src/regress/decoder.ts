import type { KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";

const CALLS_PER_WORD = 32;
const WORD_BYTES = 8;

/** The value of a sample with no, one and two copies of a1. */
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

  constructor(samples: number, { picks, coding = ADDITIVE }: DecoderOptions = {}, kernel?: KernelName) {
    const rows = picks?.length ?? samples;
    this.words = Math.ceil(samples / CALLS_PER_WORD);
    this.rowBytes = Math.ceil(samples / 4);
    this.coding = coding;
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
      },
      kernel,
    );
    const { chosen, places } = this.workspace.arrays;
    for (let row = 0; row < rows; row++) {
      const sample = picks ? picks[row]! : row;
      chosen[sample >> 2]! |= 1 << ((sample & 3) * 2);
      places[sample] = row;
    }
  }

  /** The values of a batch's variant number `at`. Their arrays hold until the next call. */
  decode(batch: { readonly calls: Uint8Array }, at: number): VariantValues {
    const { call, arrays } = this.workspace;
    const { calls, chosen, places, counts, offsetOf, rows, offsets, missing } = arrays;
    calls.set(batch.calls.subarray(at * this.rowBytes, (at + 1) * this.rowBytes));
    call("count_chosen_calls", calls, chosen, this.words, counts);
    const twos = counts[0]!;
    const ones = counts[2]!;
    const zeros = counts[3]!;
    const base = this.coding[zeros >= ones && zeros >= twos ? 0 : ones > twos ? 1 : 2];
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
}
