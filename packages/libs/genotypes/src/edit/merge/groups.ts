import { hasBothAlleles, hasId, relate, sharesName, trimmed, type AlleleMatch, type Site } from "@ldpipe/genome";
import { groupBy } from "../../group-by.ts";
import { flipped, knownAlleles } from "../alleles.ts";
import type { Located } from "./cohort.ts";

export interface Member<Item> {
  readonly file: number;
  readonly item: Item;
  /** How its alleles relate to the group's. */
  readonly alleles: AlleleMatch;
}

/** The records of one variant, one a file at most. The first sets the order and strand of the alleles. */
export interface Group<Item> {
  /** Trimmed, and with any allele that only a later file knows. */
  site: Site;
  readonly members: Member<Item>[];
  /** True for an indel that an earlier file has with its alleles swapped, which may be another variant. */
  readonly isMirrored: boolean;
}

const FEW_GROUPS = 16;
const EXACTNESS: readonly AlleleMatch[] = ["same", "swapped", "flipped", "flipped_swapped"];

export function isSwapped(alleles: AlleleMatch): boolean {
  return alleles === "swapped" || alleles === "flipped_swapped";
}

export function isFlipped(alleles: AlleleMatch): boolean {
  return alleles === "flipped" || alleles === "flipped_swapped";
}

/** Sorts the records of a locus into variants. An exact match comes first, and among equals one with the same ID. */
export function groupsOf<Item extends Located>(files: readonly (readonly Item[])[]): Group<Item>[] {
  const groups: Group<Item>[] = [];
  files.forEach((items, file) => {
    const sites = items.map(({ variant }) => trimmed(variant));
    const mirrored: boolean[] = [];
    const joined: boolean[] = [];
    for (const { at, group, alleles } of candidatesOf(sites, groups, mirrored)) {
      if (joined[at] || group.members.at(-1)!.file === file) continue;
      joined[at] = true;
      group.members.push({ file, item: items[at]!, alleles });
      if (!hasBothAlleles(group.site))
        group.site = { ...group.site, ...knownAlleles(group.site, asRelated(items[at]!, alleles)) };
    }
    items.forEach((item, at) => {
      if (!joined[at])
        groups.push({
          site: sites[at]!,
          members: [{ file, item, alleles: "same" }],
          isMirrored: mirrored[at] ?? false,
        });
    });
  });
  return groups;
}

function candidatesOf<Item>(sites: readonly Site[], groups: readonly Group<Item>[], mirrored: boolean[]) {
  const candidates: { at: number; group: Group<Item>; alleles: AlleleMatch; cost: number }[] = [];
  const rivalsOf = groups.length > FEW_GROUPS ? rivalFinder(groups) : () => groups;
  sites.forEach((site, at) => {
    for (const group of rivalsOf(site)) {
      if (site.pos !== group.site.pos) continue;
      const isNamed = site.id === group.site.id && hasId(site);
      // Variants without a position are known by their IDs alone.
      const alleles = site.pos > 0 || isNamed ? relate(site, group.site) : undefined;
      if (!alleles) continue;
      const hasBoth = hasBothAlleles(site) && hasBothAlleles(group.site);
      if (alleles === "swapped" && hasBoth && site.a1.length !== site.a2.length && !sharesName(site, group.site))
        mirrored[at] = true;
      else
        candidates.push({
          at,
          group,
          alleles,
          cost: (hasBoth ? 0 : 8) + 2 * EXACTNESS.indexOf(alleles) + Number(!isNamed),
        });
    }
  });
  return candidates.sort((one, other) => one.cost - other.cost);
}

/** All the variants without a position are one locus, and a chip may have tens of thousands. */
function rivalFinder<Item>(groups: readonly Group<Item>[]): (site: Site) => readonly Group<Item>[] {
  const keyOf = ({ pos, id }: Site): number | string => pos || id;
  const byKey = groupBy(groups, ({ site }) => keyOf(site));
  return (site) => (site.pos > 0 || hasId(site) ? (byKey.get(keyOf(site)) ?? []) : []);
}

/** A record's alleles in the order and on the strand of its group. */
function asRelated({ variant }: Located, alleles: AlleleMatch): Pick<Site, "a1" | "a2"> {
  const { a1, a2 } = isFlipped(alleles) ? flipped(variant) : variant;
  return isSwapped(alleles) ? { a1: a2, a2: a1 } : { a1, a2 };
}
