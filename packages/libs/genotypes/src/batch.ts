import { isAllZero } from "./calls.ts";
import type { FileBatch } from "./file.ts";
import { callBytes, type GenotypeVariant } from "./source.ts";

const BATCH_BYTES = 1 << 19;
/** Few enough for the variants' objects to die young. */
const BATCH_VARIANTS = 1024;
const NO_BYTES = Buffer.alloc(0);

/** How many variants make a batch. */
export function batchSize(samples: number): number {
  return Math.min(BATCH_VARIANTS, Math.ceil(BATCH_BYTES / callBytes(samples)));
}

/** Gathers variants into batches. */
export class BatchBuilder {
  readonly rowBytes: number;
  /** The rows of the batch in hand. `add` may replace them. */
  calls: Buffer = NO_BYTES;
  phase: Buffer | undefined;
  private readonly capacity: number;
  private readonly full: FileBatch[] = [];
  private variants: GenotypeVariant[] = [];
  private lines: number[] = [];

  constructor(
    samples: number,
    private readonly hasPhase = false,
  ) {
    this.rowBytes = callBytes(samples);
    this.capacity = batchSize(samples);
  }

  /** Gives the offset of the variant's row in `calls`, which the caller must fill, and in `phase`, which is zero. */
  add(variant: GenotypeVariant, line = 0): number {
    if (this.variants.length === this.capacity) this.close();
    if (this.variants.length === 0) {
      this.calls = Buffer.allocUnsafeSlow(this.capacity * this.rowBytes);
      if (this.hasPhase) this.phase = Buffer.alloc(this.calls.length);
    }
    this.lines.push(line);
    return (this.variants.push(variant) - 1) * this.rowBytes;
  }

  /** Hands over the batches that are full. */
  take(): FileBatch[] {
    return this.full.splice(0);
  }

  /** Hands over all that is left. */
  finish(): FileBatch[] {
    if (this.variants.length > 0) this.close();
    return this.take();
  }

  private close(): void {
    const { variants, lines } = this;
    const calls = this.calls.subarray(0, variants.length * this.rowBytes);
    const phase = this.phase?.subarray(0, calls.length);
    this.full.push({ variants, lines, calls, phase: phase && !isAllZero(phase) ? phase : undefined });
    this.variants = [];
    this.lines = [];
  }
}
