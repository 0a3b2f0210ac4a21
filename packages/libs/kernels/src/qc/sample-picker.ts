import { callOnArrays } from "../call.ts";
import { pickSamples } from "../pick.ts";
import type { KernelName } from "../select.ts";

/** Shorter runs than this, on average, are quicker to pick one sample at a time. */
const SHORTEST_RUN = 4;
const SLACK_BYTES = 8;

/** Gives what `pickSamples` does, and is many times faster where the picks are long runs of neighbours. */
export function samplePicker(
  samples: number,
  picks: Uint32Array,
  kernel?: KernelName,
): (rows: Uint8Array) => Uint8Array {
  const bounds: number[] = [];
  for (const pick of picks) {
    if (bounds.at(-1) === pick) bounds[bounds.length - 1]!++;
    else bounds.push(pick, pick + 1);
  }
  const runs = Uint32Array.from(bounds);
  if ((runs.length / 2) * SHORTEST_RUN > picks.length) return (rows) => pickSamples(rows, samples, picks, kernel);
  const rowBytes = Math.ceil(samples / 4);
  return (rows) => {
    const count = rows.length / rowBytes;
    const picked = new Uint8Array(count * Math.ceil(picks.length / 4) + SLACK_BYTES);
    callOnArrays("keep_sample_runs", [rows, count, rowBytes, runs, runs.length / 2, picked], picked, kernel);
    return picked.subarray(0, -SLACK_BYTES);
  };
}
