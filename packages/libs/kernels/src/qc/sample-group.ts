import { callOnArrays } from "../call.ts";
import type { KernelName } from "../select.ts";

/** The longest step that c/qc/variant_counts.c takes. */
const STEP_BYTES = 192;

export interface CallCounts {
  readonly homA1: number;
  readonly het: number;
  readonly homA2: number;
  readonly missing: number;
}

/** In copies of a1, over the samples that have a dosage. */
export interface DosageMoments {
  readonly count: number;
  readonly sum: number;
  readonly squares: number;
  /** False where every dosage is 0, 1 or 2. */
  readonly hasFractions: boolean;
}

/** Some of the samples, whose calls and dosages are added up at each variant. */
export class SampleGroup {
  readonly size: number = 0;
  private readonly rowBytes: number;
  private readonly mask: Uint8Array;

  /** `members` has 1 for each sample of the group, and 0 for the others. */
  constructor(
    private readonly members: Uint8Array,
    private readonly kernel?: KernelName,
  ) {
    this.rowBytes = Math.ceil(members.length / 4);
    this.mask = new Uint8Array(this.rowBytes + STEP_BYTES);
    for (let at = 0; at < members.length; at++) {
      this.mask[at >> 2]! |= members[at]! << (2 * (at & 3));
      this.size += members[at]!;
    }
  }

  /** One for each row of two-bit calls. */
  countCalls(calls: Uint8Array): CallCounts[] {
    const rows = calls.length / this.rowBytes;
    const counts = new Uint32Array(3 * rows);
    callOnArrays("count_group_calls", [calls, rows, this.rowBytes, this.mask, counts], counts, this.kernel);
    return this.fromTallies(counts);
  }

  /** The same from three counts a row: missing calls, heterozygotes, and homozygotes of a2. */
  fromTallies(counts: Uint32Array): CallCounts[] {
    const result: CallCounts[] = [];
    for (let at = 0; at < counts.length; at += 3) {
      const missing = counts[at]!;
      const het = counts[at + 1]!;
      const homA2 = counts[at + 2]!;
      result.push({ homA1: this.size - missing - het - homA2, het, homA2, missing });
    }
    return result;
  }

  /** One for each row of dosages. */
  sumDosages(dosages: Uint16Array): DosageMoments[] {
    const { members } = this;
    const rows = dosages.length / members.length;
    const sums = new Float64Array(4 * rows);
    callOnArrays("sum_group_dosages", [dosages, rows, members.length, members, sums], sums, this.kernel);
    return Array.from({ length: rows }, (_, row) => ({
      count: sums[4 * row]!,
      sum: sums[4 * row + 1]!,
      squares: sums[4 * row + 2]!,
      hasFractions: sums[4 * row + 3] === 1,
    }));
  }
}
