import { describeVariant, type Variant } from "@ldpipe/genome";
import { Report } from "@ldpipe/io";
import type { LdOptions } from "./options.ts";
import { Spans } from "./spans.ts";

/** How many variants must be held at once, and where. */
export interface WindowSize {
  readonly variants: number;
  readonly where: string;
}

export const NO_WINDOW: WindowSize = { variants: 1, where: "" };

/** Finds the window with the most variants, from their places alone. */
export class Widest {
  private readonly spans: Spans<Variant>;
  private widest: { variants: number; at?: Variant } = { variants: 1 };

  constructor(
    file: string,
    options: LdOptions,
    private readonly reachesBothWays: boolean,
  ) {
    this.spans = new Spans(file, new Report(), options);
  }

  /** The number of variants whose rows have ended. */
  get closed(): number {
    return this.spans.closed;
  }

  see(variants: readonly Variant[]): void {
    const { spans } = this;
    for (const variant of variants) {
      spans.add(variant);
      const open = spans.count - spans.closed;
      if (open > this.widest.variants) this.widest = { variants: open, at: spans.variants[spans.ends.length] };
    }
    if (2 * spans.ends.length > spans.variants.length) spans.forget(spans.closed);
  }

  size(): WindowSize {
    const { variants, at } = this.widest;
    return {
      variants: this.reachesBothWays ? 2 * variants - 1 : variants,
      where: at ? ` at ${describeVariant(at)}` : "",
    };
  }
}
