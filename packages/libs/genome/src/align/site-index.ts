import { hasId, hasPlace, trimmed, type Site } from "./site.ts";

export const NONE = -1;
const FNV_PRIME = 0x01000193;
const GOLDEN_RATIO = 0x9e3779b1;

/** Finds sites by position, on any chromosome, and by ID. Unlike a `Map`, it has no limit, and takes 16 to 24 bytes a site. */
export class SiteIndex {
  private readonly byPosition: Chains;
  /** Made when it is first needed, as positions mostly suffice. */
  private byId: Chains | undefined;

  constructor(private readonly sites: readonly Site[]) {
    this.byPosition = new Chains(sites.length);
    for (let at = sites.length - 1; at >= 0; at--) {
      const site = sites[at]!;
      if (hasPlace(site)) this.byPosition.prepend(trimmed(site).pos, at);
    }
  }

  /** False where none of the sites can be `site`: a quick test for variants as they stream by. */
  mayHold(site: Site): boolean {
    return this.firstAt(site) !== NONE || this.withId(site).length > 0;
  }

  /** Indexes, in order. */
  atPosition(site: Site): number[] {
    const found: number[] = [];
    for (let at = this.firstAt(site); at !== NONE; at = this.nextAt(at)) found.push(at);
    return found;
  }

  /** The first index at a site's position, or `NONE`. */
  firstAt(site: Site): number {
    if (!hasPlace(site)) return NONE;
    const { pos } = trimmed(site);
    return this.seek(this.byPosition.first(pos), pos);
  }

  /** The next index at the same position, or `NONE`. */
  nextAt(index: number): number {
    const next = this.byPosition.next[index]!;
    return next === NONE ? NONE : this.seek(next, trimmed(this.sites[index]!).pos);
  }

  withId(site: Site): number[] {
    const found: number[] = [];
    if (!hasId(site)) return found;
    const chains = (this.byId ??= this.indexIds());
    for (let at = chains.first(hashOf(site.id)); at !== NONE; at = chains.next[at]!)
      if (this.sites[at]!.id === site.id) found.push(at);
    return found;
  }

  private seek(from: number, pos: number): number {
    let at = from;
    while (at !== NONE && trimmed(this.sites[at]!).pos !== pos) at = this.byPosition.next[at]!;
    return at;
  }

  private indexIds(): Chains {
    const { sites } = this;
    const chains = new Chains(sites.length);
    for (let at = sites.length - 1; at >= 0; at--) if (hasId(sites[at]!)) chains.prepend(hashOf(sites[at]!.id), at);
    return chains;
  }
}

/** A hash table of indexes, each bucket a linked list. */
class Chains {
  readonly next: Int32Array;
  private readonly heads: Int32Array;
  private readonly shift: number;

  constructor(size: number) {
    this.shift = Math.clz32(size | 1);
    this.heads = new Int32Array(2 ** (32 - this.shift)).fill(NONE);
    this.next = new Int32Array(size);
  }

  prepend(hash: number, at: number): void {
    const bucket = this.bucketOf(hash);
    this.next[at] = this.heads[bucket]!;
    this.heads[bucket] = at;
  }

  first(hash: number): number {
    return this.heads[this.bucketOf(hash)]!;
  }

  private bucketOf(hash: number): number {
    return Math.imul(hash, GOLDEN_RATIO) >>> this.shift;
  }
}

function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), FNV_PRIME);
  return hash;
}
