import { describeVariant } from "@ldpipe/genome";
import type { LdVariant } from "../source.ts";

/** A variant of a table of pairs, with what the pairs so far have shown of it. */
export class Site {
  /** Its place among the first variants of pairs, or in a list of variants. After `finish`, its row. */
  rank = Infinity;
  /** The pairs that it is the first variant of, and their second variants at the greatest position. */
  pairs = 0;
  farthest: Site[] = [];
  lastFirst: Site | undefined;
  /** The largest n of its pairs. */
  samples = 0;
  isPaired = false;
  /** -1 where the table's r refers to a2. */
  sign = 1;

  constructor(
    readonly variant: LdVariant,
    readonly index: number,
  ) {}
}

/** Works out one chromosome's variants, their order and the ends of their rows from its pairs. */
export class PairedChromosome {
  /** In the order in which they were met, which `Site.index` refers to. */
  readonly sites: Site[] = [];
  /** Set by `finish`: the sites in order, and for each the row after its last partner. */
  ordered: Site[] = [];
  ends = new Uint32Array(0);
  private readonly byPosition = new Map<number, Site[]>();
  private first: Site | undefined;
  private firsts = 0;

  /** `listed` are all its variants in their order, where those are known. */
  constructor(
    readonly chrom: string,
    private readonly listed?: readonly LdVariant[],
  ) {
    listed?.forEach((variant, at) => (this.addSite(variant).rank = at));
  }

  sitesAt(pos: number): readonly Site[] {
    return this.byPosition.get(pos) ?? [];
  }

  addSite(variant: LdVariant): Site {
    const site = new Site(variant, this.sites.length);
    this.sites.push(site);
    this.byPosition.set(variant.pos, [...this.sitesAt(variant.pos), site]);
    return site;
  }

  /** Gives the reason if the pair cannot stand here. */
  addPair(a: Site, b: Site): string | undefined {
    if (a !== this.first) {
      const { first } = this;
      if (first && (a.pairs > 0 || a.variant.pos < first.variant.pos || a.rank < first.rank)) {
        return `the pairs of ${describeVariant(a.variant)} come after those of ${describeVariant(first.variant)}; sort the table by its first variant`;
      }
      if (!this.listed) a.rank = this.firsts++;
      this.first = a;
    }
    if (b.variant.pos < a.variant.pos || b.rank <= a.rank || b.lastFirst === a) return describeFault(a, b);
    const reach = a.farthest[0]?.variant.pos ?? -1;
    if (b.variant.pos > reach) a.farthest = [b];
    else if (b.variant.pos === reach) a.farthest.push(b);
    a.pairs++;
    a.isPaired = b.isPaired = true;
    b.lastFirst = a;
    return undefined;
  }

  finish(): void {
    this.byPosition.clear();
    this.ordered = this.sites.toSorted((x, y) => x.variant.pos - y.variant.pos || x.rank - y.rank || x.index - y.index);
    this.ordered.forEach((site, row) => (site.rank = row));
    let end = 0;
    this.ends = Uint32Array.from(this.ordered, (site) => {
      for (const { rank } of [site, ...site.farthest]) end = Math.max(end, rank + 1);
      return end;
    });
  }
}

function describeFault(a: Site, b: Site): string {
  const [first, second] = [describeVariant(a.variant), describeVariant(b.variant)];
  if (a === b) {
    const causes = "PLINK's --ld-snp tables lack most pairs, and variants at one position must differ in ID or alleles";
    return `${first} is paired with itself; ${causes}`;
  }
  if (b.lastFirst === a)
    return `the pair of ${first} and ${second} comes twice; variants at one position must differ in ID or alleles`;
  return `${second} lies before ${first}; give each pair once, with the earlier variant first`;
}
