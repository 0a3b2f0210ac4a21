import { callOnArrays } from "../call.ts";
import type { KernelName } from "../select.ts";

/** As in `-1.23456e-100`, with its separator. */
const MAX_NUMBER_BYTES = 14;
/** The C may write this far past its text. */
const SLACK_BYTES = 16;

/** A line of one or more finite numbers, each to six significant digits. */
export function numberLine(values: Float64Array, separator: "\t" | " ", kernel?: KernelName): Uint8Array {
  const text = Buffer.allocUnsafe(values.length * MAX_NUMBER_BYTES + SLACK_BYTES);
  const args = [values, values.length, separator.charCodeAt(0), text];
  return text.subarray(0, callOnArrays("write_number_line", args, text, kernel));
}
