import { normalQuantile } from "@ldpipe/stats";

/** Replaces each value by the normal quantile of (rank − ½) / n. Equal values share their mean rank. */
export function rankNormalize(values: Float64Array): Float64Array {
  const order = Uint32Array.from(values.keys()).sort((a, b) => values[a]! - values[b]!);
  const normal = new Float64Array(values.length);
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && values[order[end]!] === values[order[first]!]) end++;
    const quantile = normalQuantile((first + end) / (2 * order.length));
    for (let at = first; at < end; at++) normal[order[at]!] = quantile;
  }
  return normal;
}
