import { callOnArrays } from "../call.ts";
import type { KernelName } from "../select.ts";

/** As in `-1.23456e-100`, with its tab. */
const MAX_NUMBER_BYTES = 14;
/** The C may write this far past its text. */
const SLACK_BYTES = 16;
const KINDS = ["count", "real", "negativePower"] as const;

/** A count is below 2³², and a real keeps six digits. A `negativePower` k other than 0 adds `e-k` to the cell before. */
export type NumberKind = (typeof KINDS)[number];

/** Makes the lines of a table, each of a label and then numbers. */
export class ReportLines {
  private readonly kinds: Uint8Array;
  private text = new Uint8Array(0);

  constructor(
    kinds: readonly NumberKind[],
    private readonly kernel?: KernelName,
  ) {
    this.kinds = Uint8Array.from(kinds, (kind) => KINDS.indexOf(kind));
  }

  /** `labels` has a line for each row of `numbers`. The result lasts until the next call. */
  format(labels: Uint8Array, numbers: Float64Array): Uint8Array {
    const { kinds } = this;
    const room = labels.length + numbers.length * MAX_NUMBER_BYTES + SLACK_BYTES;
    if (this.text.length < room) this.text = new Uint8Array(2 * room);
    const text = this.text.subarray(0, room);
    const args = [labels, numbers.length / kinds.length, numbers, kinds, kinds.length, text];
    return text.subarray(0, callOnArrays("write_report_lines", args, text, this.kernel));
  }
}
