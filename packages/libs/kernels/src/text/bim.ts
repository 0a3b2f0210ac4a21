import { callOnArrays } from "../call.ts";
import type { KernelName } from "../select.ts";

/** The `BimLine` of c/text/bim.c: places among its two doubles, and among its 32-bit words. A field is two words. */
export const BIM_LINE = {
  doubles: 9,
  pos: 0,
  cm: 1,
  words: 18,
  chrom: 4,
  id: 6,
  cmText: 8,
  posText: 10,
  a1: 12,
  a2: 14,
  end: 16,
  repeatsChrom: 17,
} as const;

/** Describes the lines of six bare fields with which `text` starts, as many as `lines` has room for, and counts them. */
export function scanBim(text: Uint8Array, lines: Float64Array, kernel?: KernelName): number {
  return callOnArrays(
    "scan_bim",
    [text, text.length, Math.floor(lines.length / BIM_LINE.doubles), lines],
    lines,
    kernel,
  );
}

/** The run of plain lines after the first that are on its chromosome and in order: how many, and where the last starts. */
export function orderedBimLines(text: Uint8Array, kernel?: KernelName): { count: number; last: number } {
  const last = new Uint32Array(1);
  return { count: callOnArrays("skip_ordered_bim", [text, text.length, last], last, kernel), last: last[0]! };
}
