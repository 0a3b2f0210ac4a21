import type { Annotation, Feature } from "@ldpipe/features";
import { chromKey } from "@ldpipe/genome";
import { counted, DataError, type Report } from "@ldpipe/io";
import type { Candidates } from "./candidates/read.ts";
import type { Linkage } from "./link.ts";
import { candidateRegions, type CandidateRegion, type Note, type RegionOptions } from "./regions.ts";

/** A feature in a candidate's region, or a region without any. */
export interface Overlap extends CandidateRegion {
  readonly feature?: Feature;
  /** From the candidate to the nearer end of the feature; 0 within it. */
  readonly distance?: number;
}

/** For candidates that are taken at their word, with no LD to look them up in. */
export function unlinked({ file, all }: Candidates): Linkage {
  const names = new Set(all.flatMap(({ place }) => place?.chrom ?? []));
  if (all.length > 0 && names.size === 0) {
    throw new DataError("it has IDs but no positions; name genotypes or a store in which to look them up", { file });
  }
  const links = all.map((candidate) => ({ candidate, variants: [], proxies: [] }));
  return { name: file, chroms: Array.from(names, (name) => ({ name })), links, aloneBp: new Map() };
}

const WARNINGS: Partial<Record<Note, string>> = {
  window_edge: "LD may go on past the window, so try a wider one",
  no_annotation: "on a chromosome that the annotation lacks",
  no_position: "not found, and without a position",
  moved: "found by ID at another position; the genome builds may differ",
};

/** The rows of each candidate's region: one a feature, and at least one. */
export function* overlaps(
  linkage: Linkage,
  annotation: Annotation,
  options: Omit<RegionOptions, "isChrom">,
  report: Report,
): Generator<Overlap[]> {
  annotation.fitTo(linkage.chroms, linkage.name, report);
  const dataKeys = new Set(
    linkage.links.some(({ variants }) => variants.length > 0) ? linkage.chroms.map(({ name }) => chromKey(name)) : [],
  );
  const isChrom = (name: string): boolean => dataKeys.has(chromKey(name)) || annotation.covers(name);
  const noted = new Map<Note, Set<string>>();

  for (const found of candidateRegions(linkage, { ...options, isChrom })) {
    const { place, region } = found;
    const notes: readonly Note[] =
      place && !annotation.covers(place.chrom) ? [...found.notes, "no_annotation"] : found.notes;
    for (const note of notes) noted.set(note, (noted.get(note) ?? new Set<string>()).add(found.label));
    const features = region ? annotation.overlapping(region.chrom, region.from, region.to) : [];
    const rows = features.map((feature) => ({
      ...found,
      notes,
      feature,
      distance: Math.max(0, feature.start - place!.to, place!.from - feature.end),
    }));
    yield rows.length > 0 ? rows : [{ ...found, notes }];
  }
  for (const [note, labels] of noted) {
    const [example] = labels;
    if (WARNINGS[note])
      report.warn(`${counted(labels.size, "candidate")}, such as ${example}: ${WARNINGS[note]} (note ${note})`);
  }
}
