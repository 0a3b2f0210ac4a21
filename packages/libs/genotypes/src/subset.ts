import { pickDosages, samplePicker } from "@ldpipe/kernels";
import type { GenotypeBatch } from "./source.ts";

export function allRows({ variants }: GenotypeBatch): number[] {
  return variants.map((_, row) => row);
}

/** The batch with only the variants at `rows`, which are in order. */
export function keepRows(batch: GenotypeBatch, rows: readonly number[]): GenotypeBatch {
  const { variants, calls, phase, dosages, tallies } = batch;
  if (rows.length === variants.length) return batch;
  const keep = <Rows extends Uint8Array | Uint16Array | Uint32Array>(
    all: Rows,
    kind: new (length: number) => Rows,
  ): Rows => {
    const length = all.length / variants.length;
    const kept = new kind(rows.length * length);
    rows.forEach((row, at) => kept.set(all.subarray(row * length, (row + 1) * length), at * length));
    return kept;
  };
  return {
    variants: rows.map((row) => variants[row]!),
    calls: keep(calls, Uint8Array),
    phase: phase && keep(phase, Uint8Array),
    dosages: dosages && keep(dosages, Uint16Array),
    tallies: tallies && keep(tallies, Uint32Array),
  };
}

/** Gives the function that takes the samples at `picks`, in that order, from batches of so many `samples`. */
export function sampleKeeper(samples: number, picks: Uint32Array): (batch: GenotypeBatch) => GenotypeBatch {
  const pick = samplePicker(samples, picks);
  return ({ variants, calls, phase, dosages }) => ({
    variants,
    calls: pick(calls),
    phase: phase && pick(phase),
    dosages: dosages && pickDosages(dosages, samples, picks),
  });
}
