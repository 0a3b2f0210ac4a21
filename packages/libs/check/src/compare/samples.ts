import { describeSamples, SampleIndex, type SampleId } from "@ldpipe/genotypes";
import { counted, countedOf } from "@ldpipe/io";
import { looseId, merge, respellSamples, rewrite } from "../mend/commands.ts";
import type { Subject } from "./reference.ts";

const DELIMITERS = ["_", "-", ":"];

interface Overlap {
  readonly cohort: Subject;
  /** The distinct samples of the cohort that the IDs name, and the IDs that name none. */
  readonly found: number;
  readonly strangers: readonly SampleId[];
}

export function samplesOf({ file }: Subject): readonly SampleId[] {
  return file.contents.sampleReadings?.[0]?.ids ?? [];
}

function countNamed(ids: readonly SampleId[], samples: readonly SampleId[]): Pick<Overlap, "found" | "strangers"> {
  const index = new SampleIndex(samples);
  const found = new Set<number>();
  const strangers = ids.filter((id) => {
    // PLINK joins the two IDs when it writes a VCF.
    const at = index.find(id)[0] ?? index.find({ iid: `${id.fid}_${id.iid}` })[0];
    if (at !== undefined) found.add(at);
    return at === undefined;
  });
  return { found: found.size, strangers };
}

/** The cohort, and the way of reading the file's IDs, that share most samples. */
export function bestOverlap({ file }: Subject, cohorts: readonly Subject[]): Overlap | undefined {
  let best: Overlap | undefined;
  for (const cohort of cohorts) {
    for (const { ids } of file.contents.sampleReadings ?? []) {
      const overlap = { cohort, ...countNamed(ids, samplesOf(cohort)) };
      if (!best || overlap.found > best.found) best = overlap;
      if (best.found > 0 && best.strangers.length === 0) return best;
    }
  }
  return best;
}

/** The line that makes more IDs match, if a way of spelling them explains why they do not. */
export function respelling(
  { file }: Subject,
  { cohort, found }: Pick<Overlap, "cohort" | "found">,
): { cause: string; mend?: string } | undefined {
  const samples = samplesOf(cohort);
  const loose = samples.map(({ iid }) => ({ iid: looseId(iid) }));
  const areDistinct = new Set(loose.map(({ iid }) => iid)).size === samples.length;
  for (const { ids, column } of file.contents.sampleReadings ?? []) {
    const isEnough = (count: number): boolean => count > found && count * 2 >= Math.min(ids.length, samples.length);
    for (const delimiter of DELIMITERS.filter((one) => samples[0]!.iid.includes(one))) {
      const split = samples.map(({ iid }) => ({ iid: iid.slice(iid.indexOf(delimiter) + 1) }));
      if (!isEnough(countNamed(ids, split).found) || cohort.file.identity.kind !== "genotypes") continue;
      return {
        cause: `the IDs of ${cohort.file.name} have the family in front`,
        mend: rewrite(cohort.file, `--split-ids=${delimiter}`),
      };
    }
    if (
      areDistinct &&
      isEnough(
        countNamed(
          ids.map(({ iid }) => ({ iid: looseId(iid) })),
          loose,
        ).found,
      )
    ) {
      return {
        cause: "the IDs differ in letter case, punctuation or leading zeros",
        mend: respellSamples(file, column, cohort.file),
      };
    }
  }
  return undefined;
}

/** For a table or list of samples. */
export function judgeSamples(subject: Subject, overlap: Overlap): void {
  const { file, say } = subject;
  const { cohort, found, strangers } = overlap;
  const samples = samplesOf(cohort);
  const listed = found + new Set(strangers.map(({ iid }) => iid)).size;
  const share = `${countedOf(found, listed, "sample")} are among the ${counted(samples.length, "sample")} of ${cohort.file.name}`;
  const spelling = strangers.length > 0 && found < samples.length ? respelling(subject, overlap) : undefined;
  if (spelling)
    return say(found === 0 ? "error" : "warning", "samples", `${share}, as ${spelling.cause}`, spelling.mend);
  if (
    found * 2 >= Math.min(listed, samples.length) ||
    file.isPartial ||
    (cohort.file.isPartial && cohort.file.identity.kind !== "genotypes")
  )
    return say("info", "samples", share);
  const examples = `it has ${describeSamples(strangers)}, and that has ${describeSamples(samples)}`;
  say(
    found === 0 ? "error" : "warning",
    "samples",
    `${share}: ${examples}; give old and new IDs to vcf2bed --rename-samples`,
  );
}

/** For further genotypes. `parts` are the files that hold its other chromosomes, if it is one of such a set. */
export function judgeCohorts(subject: Subject, first: Subject, parts: readonly Subject[] | undefined): void {
  const [own, theirs] = [samplesOf(subject), samplesOf(first)];
  if (own.length === 0 || theirs.length === 0) return;
  const { found } = countNamed(own, theirs);
  const share = `${countedOf(found, own.length, "sample")} are among the ${counted(theirs.length, "sample")} of ${first.file.name}`;
  const hidden =
    found === 0
      ? (respelling(first, { cohort: subject, found }) ?? respelling(subject, { cohort: first, found }))
      : undefined;
  // Two cohorts may well number their samples alike, so this is no more than a hint.
  if (hidden && !parts) return subject.say("info", "samples", `${share}, but they may be the same: ${hidden.cause}`);
  if (!parts || (found === own.length && found === theirs.length)) return subject.say("info", "samples", share);
  subject.say(
    "error",
    "samples",
    `${share}, but files that are read together must hold the same samples`,
    merge(parts.map(({ file }) => file)),
  );
}
