// What a table of pairs evidently lacks.
import type { PairedChromosome, Site } from "./chromosome.ts";
import type { PairCollector } from "./collect.ts";

/** A whole table has few gaps, from pairs without an r, and its weakest pair is very weak. */
const SIGNS_OF_THRESHOLD = {
  gapShare: 0.25,
  withGaps: { leastR2: 1e-4 },
  withoutGaps: { leastR2: 0.05, pairs: 50 },
} as const;

const PLINK_PARTNERS = 9;

export function seemsThresholded({ chromosomes, pairs, leastR2 }: PairCollector): boolean {
  const { gapShare, withGaps, withoutGaps } = SIGNS_OF_THRESHOLD;
  const entries = chromosomes.reduce((sum, chromosome) => sum + entriesOf(chromosome), 0);
  if (pairs === entries) return leastR2 >= withoutGaps.leastR2 && pairs >= withoutGaps.pairs;
  return leastR2 >= withGaps.leastR2 || entries - pairs > gapShare * entries;
}

/** How many pairs of variants that have any pair lie within the rows. */
function entriesOf({ ordered, ends }: PairedChromosome): number {
  const pairedBefore = [0];
  for (const { isPaired } of ordered) pairedBefore.push(pairedBefore.at(-1)! + Number(isPaired));
  return ends.reduce(
    (sum, end, row) => sum + (ordered[row]!.isPaired ? pairedBefore[end]! - pairedBefore[row + 1]! : 0),
    0,
  );
}

/** True if the longest row is just as long as PLINK 1.9 allows by default, although there are more variants. */
export function seemsCapped({ chromosomes }: PairCollector): boolean {
  const long = chromosomes.filter(({ ends }) => ends.length > PLINK_PARTNERS + 1);
  return (
    long.reduce((most, { ends }) => ends.reduce((longest, end, row) => Math.max(longest, end - row - 1), most), 0) ===
    PLINK_PARTNERS
  );
}

/**
 * The listed variants that are in no pair although a neighbour is as near as the variants of some pair are. In a table
 * without a threshold, they have no variance or were left out of the run, and r = 0 would be wrong for them.
 */
export function leftOutSites({ chromosomes }: PairCollector): Set<Site> {
  const reachOf = (most: number, { variant, farthest }: Site) =>
    Math.max(most, (farthest[0] ?? { variant }).variant.pos - variant.pos);
  const reach = chromosomes.reduce((most, { sites }) => sites.reduce(reachOf, most), 0);
  const isNear = (one: Site, other?: Site): boolean =>
    other !== undefined && Math.abs(one.variant.pos - other.variant.pos) <= reach;
  const isLeftOut = (site: Site, row: number, all: Site[]): boolean =>
    !site.isPaired && site.variant.varies && (isNear(site, all[row - 1]) || isNear(site, all[row + 1]));
  return new Set(chromosomes.flatMap(({ ordered }) => ordered.filter(isLeftOut)));
}
