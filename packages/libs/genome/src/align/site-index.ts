import { hasId, hasPlace, trimmed, type Site } from "./site.ts";

const NONE = -1;
const FNV_PRIME = 0x01000193;
const GOLDEN_RATIO = 0x9e3779b1;

/** Finds sites by position, on any chromosome, and by ID. Unlike a `Map`, it has no limit, and takes 16 to 24 bytes a site. */
export class SiteIndex {
  private readonly byPosition: Chains;
  private readonly byId: Chains;

  constructor(private readonly sites: readonly Site[]) {
    this.byPosition = new Chains(sites.length);
    this.byId = new Chains(sites.length);
    for (let at = sites.length - 1; at >= 0; at--) {
      const site = sites[at]!;
      if (hasPlace(site)) this.byPosition.prepend(trimmed(site).pos, at);
      if (hasId(site)) this.byId.prepend(hashOf(site.id), at);
    }
  }

  /** False where none of the sites can be `site`: a quick test for variants as they stream by. */
  mayHold(site: Site): boolean {
    return this.atPosition(site).length > 0 || this.withId(site).length > 0;
  }

  /** Indexes, in order. */
  atPosition(site: Site): number[] {
    if (!hasPlace(site)) return [];
    const { pos } = trimmed(site);
    return this.byPosition.select(pos, (at) => trimmed(this.sites[at]!).pos === pos);
  }

  withId(site: Site): number[] {
    return hasId(site) ? this.byId.select(hashOf(site.id), (at) => this.sites[at]!.id === site.id) : [];
  }
}

/** A hash table of indexes, each bucket a linked list. */
class Chains {
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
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

  select(hash: number, isWanted: (at: number) => boolean): number[] {
    const found: number[] = [];
    for (let at = this.heads[this.bucketOf(hash)]!; at !== NONE; at = this.next[at]!) if (isWanted(at)) found.push(at);
    return found;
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
