import { NO_R, R_SCALE, type Dtype, type RValues } from "./source.ts";

export const R_ARRAYS = { int8: Int8Array, int16: Int16Array, float32: Float32Array, float64: Float64Array } as const;

export function isDtype(name: unknown): name is Dtype {
  return typeof name === "string" && Object.hasOwn(R_ARRAYS, name);
}

/** Adding and taking away this number rounds to a whole one, with ties to even. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/** An r as `dtype` holds it: within ±1, and `NO_R` for NaN. */
export function quantize(r: number, dtype: Dtype): number {
  if (Number.isNaN(r)) return NO_R[dtype];
  const scale = R_SCALE[dtype];
  const clamped = Math.max(-1, Math.min(1, r));
  return scale === 1 ? clamped : clamped * scale + ROUNDER - ROUNDER;
}

/** The same r in another type. The array comes back as it is if the types agree. */
export function convertValues(values: RValues, from: Dtype, to: Dtype): RValues {
  if (from === to) return values;
  const converted = new R_ARRAYS[to](values.length);
  const [absent, scale] = [NO_R[from], R_SCALE[from]];
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    converted[at] = quantize(value === absent ? NaN : value / scale, to);
  }
  return converted;
}
