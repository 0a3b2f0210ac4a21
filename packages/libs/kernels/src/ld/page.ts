import { kernelName, type KernelName } from "../select.ts";
import { createWorkspace } from "../workspace.ts";

// A page holds consecutive variants in the form that c/ld/page.h draws.
export const PAGE_VARIANTS = 128;

const TOTALS = ["sum", "squares", "missing", "sign", "spread"] as const;
const FIELD_BYTES = PAGE_VARIANTS * Float64Array.BYTES_PER_ELEMENT;
const GRAND_BYTES = 64;
/** Two fields of floats, which only the C reads, lie before the grand totals. */
export const TOTALS_BYTES = (TOTALS.length + 1) * FIELD_BYTES + GRAND_BYTES;

/** A block of this many samples makes a tile of 160 kB, which stays in the second-level cache. */
const MAX_BLOCK_SAMPLES = 2560;
const BLOCK_UNIT_SAMPLES = 512;
export const SAMPLES_PER_BYTE = 4;

export interface PageShape {
  readonly samples: number;
  readonly withPhase: boolean;
  readonly blocks: number;
  /** The bytes of one variant in one block. */
  readonly blockBytes: number;
  readonly bytes: number;
}

export function pageShape(samples: number, withPhase: boolean): PageShape {
  const evenShare = samples / Math.ceil(samples / MAX_BLOCK_SAMPLES);
  const blockSamples = Math.ceil(evenShare / BLOCK_UNIT_SAMPLES) * BLOCK_UNIT_SAMPLES;
  const blocks = Math.ceil(samples / blockSamples);
  const blockBytes = blockSamples / SAMPLES_PER_BYTE;
  const bytes = TOTALS_BYTES + (withPhase ? 2 : 1) * blocks * PAGE_VARIANTS * blockBytes;
  return { samples, withPhase, blocks, blockBytes, bytes };
}

/** Where a block of calls or of phase starts in a page. */
export function blockOffset({ blocks, blockBytes }: PageShape, block: number, isPhase: boolean): number {
  return TOTALS_BYTES + (block + (isPhase ? blocks : 0)) * PAGE_VARIANTS * blockBytes;
}

/** For each variant of a page, totals over its minor-allele counts. */
export type PageTotals = Readonly<Record<"sum" | "missing" | "sign" | "spread", Float64Array>>;

function totalsOf(page: Uint8Array): PageTotals {
  const field = (name: (typeof TOTALS)[number]): Float64Array =>
    new Float64Array(page.buffer, page.byteOffset + TOTALS.indexOf(name) * FIELD_BYTES, PAGE_VARIANTS);
  return { sum: field("sum"), missing: field("missing"), sign: field("sign"), spread: field("spread") };
}

/** Each total added up over the variants of a complete page. */
export function grandTotalsOf(page: Uint8Array): Record<"sum" | "squares" | "missing" | "phased", number> {
  const grand = new Float64Array(page.buffer, page.byteOffset + TOTALS_BYTES - GRAND_BYTES, 4);
  return { sum: grand[0]!, squares: grand[1]!, missing: grand[2]!, phased: grand[3]! };
}

/** WebAssembly takes calls in pieces of about this size. */
const STAGED_CALL_BYTES = 1 << 17;

/** Fills one page after another from calls laid out as in a .bed. */
export class PageWriter {
  private readonly workspace;
  private readonly callBytes: number;
  private readonly variantsAtOnce: number;
  private page: Uint8Array = new Uint8Array(0);
  /** Where the C writes: the page itself, or a copy within reach of WebAssembly. */
  private draft: Uint8Array = this.page;
  private filled = 0;

  constructor(
    private readonly shape: PageShape,
    kernel: KernelName = kernelName(),
  ) {
    const staged = kernel === "wasm" ? 1 : 0;
    this.callBytes = Math.ceil(shape.samples / SAMPLES_PER_BYTE);
    this.variantsAtOnce = staged ? Math.ceil(STAGED_CALL_BYTES / this.callBytes) : PAGE_VARIANTS;
    this.workspace = createWorkspace(
      { calls: [Uint8Array, staged * this.variantsAtOnce * this.callBytes], page: [Uint8Array, staged * shape.bytes] },
      kernel,
    );
  }

  /** Begins to fill `page`, which may have been used before. The totals grow with each `add`, until the next `start`. */
  start(page: Uint8Array): PageTotals {
    this.page = page;
    this.draft = this.workspace.native ? page : this.workspace.arrays.page;
    this.filled = 0;
    this.draft.fill(0, 0, TOTALS_BYTES);
    if (this.shape.withPhase) this.draft.fill(0, blockOffset(this.shape, 0, true));
    return totalsOf(this.draft);
  }

  /** Adds the variants of a batch from `first` up to `end`, which must fit the page. */
  add(batch: { readonly calls: Uint8Array; readonly phase?: Uint8Array }, first: number, end: number): void {
    if (this.filled + end - first > PAGE_VARIANTS || end * this.callBytes > (batch.phase ?? batch.calls).length) {
      throw new RangeError("the variants do not fit the page, or the batch");
    }
    for (let at = first; at < end; at += this.variantsAtOnce) {
      const count = Math.min(this.variantsAtOnce, end - at);
      this.store(batch.calls, at, count, false);
      if (batch.phase && this.shape.withPhase) this.store(batch.phase, at, count, true);
      this.filled += count;
    }
  }

  /** Completes the page. Slots that were not filled hold nothing of use. */
  finish(): void {
    if (this.draft !== this.page) this.page.set(this.draft);
  }

  private store(codes: Uint8Array, first: number, count: number, isPhase: boolean): void {
    const { arrays, native, call } = this.workspace;
    const { samples, blockBytes } = this.shape;
    const bytes = codes.subarray(first * this.callBytes, (first + count) * this.callBytes);
    if (!native) arrays.calls.set(bytes);
    const blocks = this.draft.subarray(blockOffset(this.shape, 0, isPhase));
    const from = native ? bytes : arrays.calls;
    call(isPhase ? "store_phase" : "store_calls", from, this.filled, count, samples, blockBytes, this.draft, blocks);
  }
}
