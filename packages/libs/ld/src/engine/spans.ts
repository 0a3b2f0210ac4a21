import { DEFAULT_WINDOW, MapCheck, windowTest, type Variant } from "@ldpipe/genome";
import type { Report } from "@ldpipe/io";
import type { LdOptions } from "./options.ts";
import { OrderCheck } from "./order.ts";

/**
 * Finds where rows end, as variants stream by. Variants are numbered from the start of the input. A row is open until a
 * variant arrives that it does not reach.
 */
export class Spans<V extends Variant> {
  /** The number of the first variant that is still held. */
  origin = 0;
  readonly variants: V[] = [];
  /** For each variant, the first row that reaches it, or itself. */
  readonly starts: number[] = [];
  /** For each closed row, the first variant past it. */
  readonly ends: number[] = [];

  private readonly reaches: (first: Variant, second: Variant, steps: number) => boolean;
  private readonly order: OrderCheck;
  private readonly map: MapCheck | undefined;
  private last: V | undefined;

  constructor(
    private readonly file: string,
    private readonly report: Report,
    { window = DEFAULT_WINDOW, reaches }: LdOptions,
  ) {
    const inWindow = windowTest(window);
    this.reaches = reaches
      ? (first, second, steps) => inWindow(first, second, steps) && reaches(first, second)
      : inWindow;
    this.order = new OrderCheck(file);
    this.map = window.cm === undefined ? undefined : new MapCheck(file, report);
  }

  get count(): number {
    return this.origin + this.variants.length;
  }

  /** The number of the first open row. */
  get closed(): number {
    return this.origin + this.ends.length;
  }

  add(variant: V): void {
    const { variants, ends, origin, last } = this;
    const followsOn = variant.chrom === last?.chrom && variant.pos >= last.pos;
    const startsChrom = !followsOn && this.order.startsChrom(variant, last);
    this.last = variant;
    this.map?.see(variant, startsChrom);
    if (variant.pos === 0 && !startsChrom) {
      this.report.warn(`${this.file}: variants at position 0, which means unknown, are paired as neighbours`);
    }
    while (ends.length < variants.length) {
      if (!startsChrom && this.reaches(variants[ends.length]!, variant, variants.length - ends.length)) break;
      ends.push(origin + variants.length);
    }
    this.starts.push(origin + ends.length);
    variants.push(variant);
  }

  /** Closes the last rows. */
  finish(): void {
    this.map?.finish();
    while (this.closed < this.count) this.ends.push(this.count);
  }

  /** Lets go of the variants before `origin`, whose rows must be closed. */
  forget(origin: number): void {
    for (const held of [this.variants, this.starts, this.ends]) held.splice(0, origin - this.origin);
    this.origin = origin;
  }
}
