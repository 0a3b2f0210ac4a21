import { ChromMatcher, SiteIndex, type Region, type Site } from "@ldpipe/genome";

/** Tells the rows that lie in a region of a panel. One without a position, or of another build, is known by its ID. */
export function regionTest({ chrom, from, to }: Region, variants: readonly Site[]): (row: Site) => boolean {
  const [index, chroms] = [new SiteIndex(variants), new ChromMatcher([chrom])];
  return (row) =>
    index.withId(row).length > 0 ||
    (chroms.match(row.chrom) !== undefined && ((row.pos >= from && row.pos <= to) || index.mayHold(row)));
}
