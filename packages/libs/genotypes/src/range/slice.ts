import type { GenotypeBatch } from "../source.ts";
import type { VariantRange } from "./sieve.ts";

type Listing = Pick<GenotypeBatch, "variants"> & Partial<GenotypeBatch>;

/** A batch's variants from `from` up to `to`, in the same memory. */
function sliceBatch<Batch extends Listing>(batch: Batch, from: number, to: number): Batch {
  const { variants, calls, phase, dosages } = batch;
  if (from === 0 && to === variants.length) return batch;
  const rowsOf = <Values extends Uint8Array | Uint16Array>(values?: Values) =>
    values?.subarray((from * values.length) / variants.length, (to * values.length) / variants.length);
  const rows = { calls: rowsOf(calls), phase: rowsOf(phase), dosages: rowsOf(dosages) };
  return { ...batch, lines: undefined, variants: variants.slice(from, to), ...rows };
}

/** The variants of a range. It reads on to the end of the batches, so that they prove complete, unless `stopsEarly`. */
export async function* inRange<Batch extends Listing>(
  batches: AsyncIterable<Batch>,
  [from, to]: VariantRange,
  { stopsEarly = false } = {},
): AsyncGenerator<Batch> {
  let seen = 0;
  for await (const batch of batches) {
    const [start, end] = [Math.max(0, from - seen), Math.min(batch.variants.length, to - seen)];
    if (start < end) yield sliceBatch(batch, start, end);
    if ((seen += batch.variants.length) >= to && stopsEarly) return;
  }
}
