export function mean(values: Float64Array): number {
  return values.reduce((total, value) => total + value, 0) / values.length;
}

export function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

export function addMultiple(to: Float64Array, factor: number, values: Float64Array): void {
  for (let at = 0; at < to.length; at++) to[at]! += factor * values[at]!;
}

export function median(values: Float64Array): number {
  return values.toSorted()[values.length >> 1]!;
}
