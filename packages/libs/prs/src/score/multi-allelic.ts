// A record that is split counts its other ALTs as a2, so no one variant of it gives the copies of REF.
import { chromKey, hasPlace, isPalindromic, isSnp, SiteIndex, type Site } from "@ldpipe/genome";
import { DOSAGE_UNIT, MISSING_DOSAGE } from "@ldpipe/genotypes";
import { widenCalls } from "@ldpipe/kernels";
import type { Genotypes } from "./genotypes.ts";
import type { WeightRow } from "./weights.ts";

/** The copies of a1 that each of a .bed's four codes stands for, and the code of each number of copies. */
const COPIES = [2, NaN, 1, 0];
const CODES = [3, 2, 0];
const MISSING_CODE = 1;

export function inOnePlace(first: Site | undefined, second: Site | undefined): boolean {
  return !!first && first.pos > 0 && first.pos === second?.pos && first.chrom === second.chrom;
}

/** For each variant of a multi-allelic site, the indexes of all those in its place that share its a2, in order. */
export function multiAllelicSites(variants: readonly Site[]): Map<number, readonly number[]> {
  const sites = new Map<number, readonly number[]>();
  for (let from = 0, to = 1; from < variants.length; from = to++) {
    while (inOnePlace(variants[from], variants[to])) to++;
    if (to - from === 1) continue;
    const byRef = new Map<string, number[]>();
    for (let at = from; at < to; at++) {
      const { a2 } = variants[at]!;
      if (a2 !== "0" && a2 !== "." && !byRef.get(a2)?.push(at)) byRef.set(a2, [at]);
    }
    for (const site of byRef.values()) {
      if (distinctAlts(site, variants).length > 1) for (const at of site) sites.set(at, site);
    }
  }
  return sites;
}

/** Those of a site's variants that repeat no earlier one. */
export function distinctAlts(site: readonly number[], variants: readonly Site[]): number[] {
  const alts = site.map((at) => variants[at]!.a1);
  return site.filter((_, at) => alts.indexOf(alts[at]!) === at);
}

/** The genotypes of a site, with all its ALTs as a1. One is missing where one that is missing could change it. */
export function joinAlts(rows: readonly Genotypes[], samples: number): Genotypes {
  if (rows.every((row) => row instanceof Uint8Array)) return joinCalls(rows);
  const widened = rows.map((row) => {
    if (row instanceof Uint16Array) return row;
    const dosages = new Uint16Array(samples);
    widenCalls(row, dosages);
    return dosages;
  });
  return widened[0]!.map((_, sample) => {
    let [known, isPartial] = [0, false];
    for (const row of widened) {
      if (row[sample] === MISSING_DOSAGE) isPartial = true;
      else known += row[sample]!;
    }
    return isPartial && known < 2 * DOSAGE_UNIT ? MISSING_DOSAGE : Math.min(known, 2 * DOSAGE_UNIT);
  });
}

function joinCalls(rows: readonly Uint8Array[]): Uint8Array {
  return rows[0]!.map((_, byte) => {
    let joined = 0;
    for (let shift = 0; shift < 8; shift += 2) {
      let [known, isPartial] = [0, false];
      for (const row of rows) {
        const copies = COPIES[(row[byte]! >> shift) & 3]!;
        known += copies || 0;
        isPartial ||= Number.isNaN(copies);
      }
      joined |= (isPartial && known < 2 ? MISSING_CODE : CODES[Math.min(known, 2)]!) << shift;
    }
    return joined;
  });
}

/** A row that names only REF fits every variant of a site alike, so it is given one's ALT as its other allele. */
export function withOtherAlleles(rows: readonly WeightRow[], split: readonly Site[]): readonly WeightRow[] {
  if (split.length === 0) return rows;
  const index = new SiteIndex(split);
  return rows.map((row) => {
    if (row.a2 !== "") return row;
    const inPlace = index.atPosition(row).filter((at) => chromKey(split[at]!.chrom) === chromKey(row.chrom));
    const fits = (hasPlace(row) && inPlace.length > 0 ? inPlace : index.withId(row))
      .map((at) => split[at]!)
      .filter(({ a2 }) => a2.toUpperCase() === row.a1.toUpperCase());
    // An ALT that is REF on the other strand comes first, so that the strand must be settled.
    const variant = fits.find(isPalindromic) ?? fits.find(isSnp) ?? fits[0];
    return variant && fits.length > 1 ? { ...row, a2: variant.a1 } : row;
  });
}
