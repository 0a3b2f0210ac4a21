import { chromKey, describeVariant, hasId, hasPlace, trimmed, type ChromMap, type Site } from "@ldpipe/genome";
import type { KeptSite, Sink } from "./contents.ts";

export interface Span {
  /** As it was first written, but under any chromosome map. */
  readonly name: string;
  count: number;
  first: number;
  last: number;
}

/** The positions and IDs that some files ask of those that are read after them. */
export class Wanted {
  private readonly positions = new Set<number>();
  private readonly ids = new Set<string>();

  add(sites: readonly Site[]): void {
    for (const site of sites) {
      if (hasPlace(site)) this.positions.add(trimmed(site).pos);
      if (hasId(site)) this.ids.add(site.id);
    }
  }

  has(site: Site): boolean {
    return this.positions.has(trimmed(site).pos) || this.ids.has(site.id);
  }
}

/** Counts a file's variants, and keeps an even sample of them and those that are wanted. Memory does not follow the file. */
export class Census implements Sink {
  count = 0;
  /** By `chromKey`, in order of appearance. */
  readonly spans = new Map<string, Span>();
  /** Every `stride`th variant. */
  sample: KeptSite[] = [];
  stride = 1;
  readonly found: KeptSite[] = [];
  /** Describes the first variant that is out of order. */
  disorder: string | undefined;
  private current: { readonly written: string; readonly span: Span } | undefined;
  private pos = 0;

  constructor(
    private readonly sampleSize: number,
    private readonly rename: ChromMap,
    private readonly wanted?: Wanted,
  ) {}

  add(site: Site): KeptSite | undefined {
    if (hasPlace(site)) this.place(site);
    if (this.sample.length === this.sampleSize * 2) {
      this.sample = this.sample.filter((_, at) => at % 2 === 0);
      this.stride *= 2;
    }
    const [isSampled, isWanted] = [this.count++ % this.stride === 0, this.wanted?.has(site)];
    if (!isSampled && !isWanted) return undefined;
    const { chrom, pos, id, a1, a2, af } = site;
    const kept = { chrom: chrom && this.rename(chrom), pos, id, a1, a2, af };
    if (isSampled) this.sample.push(kept);
    if (isWanted) this.found.push(kept);
    return kept;
  }

  /** How far each chromosome is known to have been read, for a file that was read in part: 0 for not at all. */
  reach(key: string): number {
    const span = this.spans.get(key);
    if (!span || this.disorder) return 0;
    return span === this.current!.span ? span.last - 1 : Infinity;
  }

  private place(site: Site): void {
    const { chrom, pos } = site;
    if (chrom !== this.current?.written) {
      const name = this.rename(chrom);
      const known = this.spans.get(chromKey(name));
      const span = known ?? { name, count: 0, first: pos, last: pos };
      if (span !== this.current?.span) {
        if (known) this.disorder ??= `chromosome ${chrom} comes back after chromosome ${this.current!.written}`;
        this.pos = 0;
      }
      this.spans.set(chromKey(name), span);
      this.current = { written: chrom, span };
    }
    if (pos < this.pos) this.disorder ??= `${describeVariant(site)} comes after position ${this.pos}`;
    const { span } = this.current;
    this.pos = pos;
    span.count++;
    span.first = Math.min(span.first, pos);
    span.last = Math.max(span.last, pos);
  }
}
