import { loadZstd } from "@ldpipe/io";

/** The zstd levels for the byte of each value that varies least, and for its other bytes. */
export interface Levels {
  readonly level: number;
  readonly lowBytesLevel: number;
}

/**
 * The level at which zstd starts to find the repeats that perfect LD leaves in bytes that are otherwise noise. It is
 * quick on noise, and serves for whatever is too small for speed to matter.
 */
export const THOROUGH: Levels = { level: 5, lowBytesLevel: 5 };

const THRIFTY_LEVEL = 3;
const QUICKER_LEVELS = [1, 2];
const SIZE_TOLERANCE = 1.015;

/**
 * The quickest levels at which r like these take hardly more room than at any. That is level 1 for a large cohort, and
 * more for a small one, whose r repeat more often.
 */
export async function chooseLevels(values: Uint8Array, width: number): Promise<Levels> {
  const zstd = await loadZstd();
  const high = width === 1 ? values : highBytes(values, width);
  const thrifty = (await zstd.compress(high, THRIFTY_LEVEL)).length;
  const lowBytes = values.length - high.length;
  for (const level of QUICKER_LEVELS) {
    const size = (await zstd.compress(high, level)).length;
    if (size + lowBytes <= SIZE_TOLERANCE * (thrifty + lowBytes)) return { ...THOROUGH, level };
  }
  return { ...THOROUGH, level: THRIFTY_LEVEL };
}

function highBytes(values: Uint8Array, width: number): Uint8Array {
  const high = new Uint8Array(values.length / width);
  for (let at = 0; at < high.length; at++) high[at] = values[at * width + width - 1]!;
  return high;
}
