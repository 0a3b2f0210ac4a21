import type { KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";

const MOST_IN_BYTE = 255;

/** One value for each sample. */
export interface SampleCounts {
  readonly hets: Uint32Array;
  readonly missing: Uint32Array;
  /** The sum of the weights of the variants at which it has no call. */
  readonly missedWeights: Float64Array;
}

/** Counts each sample's heterozygous and missing calls, a variant at a time. */
export class SampleCounter {
  variants = 0;
  totalWeight = 0;
  private readonly rowBytes: number;
  private readonly workspace;

  constructor(
    private readonly samples: number,
    kernel?: KernelName,
  ) {
    this.rowBytes = Math.ceil(samples / 4);
    const places = 4 * this.rowBytes;
    this.workspace = createWorkspace(
      {
        row: [Uint8Array, this.rowBytes],
        recentHets: [Uint8Array, places],
        hets: [Uint32Array, places],
        missing: [Uint32Array, places],
        missedWeights: [Float64Array, places],
      },
      kernel,
    );
  }

  /** Adds row `row` of `calls`. */
  add(calls: Uint8Array, row: number, weight = 0): void {
    const { workspace, rowBytes } = this;
    const { row: copy, recentHets, missing, missedWeights } = workspace.arrays;
    const own = calls.subarray(row * rowBytes, (row + 1) * rowBytes);
    if (!workspace.native) copy.set(own);
    const reachable = workspace.native ? own : copy;
    workspace.call("tally_sample_calls", reachable, rowBytes, weight, recentHets, missing, missedWeights);
    this.totalWeight += weight;
    if (++this.variants % MOST_IN_BYTE === 0) this.carry();
  }

  counts(): SampleCounts {
    this.carry();
    const { hets, missing, missedWeights } = this.workspace.arrays;
    return {
      hets: hets.subarray(0, this.samples),
      missing: missing.subarray(0, this.samples),
      missedWeights: missedWeights.subarray(0, this.samples),
    };
  }

  private carry(): void {
    const { recentHets, hets } = this.workspace.arrays;
    this.workspace.call("carry_sample_hets", recentHets, this.rowBytes, hets);
  }
}
