import { chromKey, readChromMap, type ChromMap, type GenotypeOptions } from "@ldpipe/genome";
import type { Job } from "@ldpipe/io";
import { endsAtLastVariant } from "./compare/build.ts";
import { judgeChromosomes, matchChromosomes } from "./compare/chromosomes.ts";
import { chromsOf, Reference, type Subject } from "./compare/reference.ts";
import { bestOverlap, judgeCohorts, judgeSamples, respelling, samplesOf } from "./compare/samples.ts";
import { judgeVariants, matchVariants } from "./compare/variants.ts";
import { describeFile } from "./describe.ts";
import type { Finding } from "./finding.ts";
import type { Kind } from "./identify/kind.ts";
import { Census, Wanted } from "./read/census.ts";
import { StudyFile } from "./read/file.ts";

export interface CheckOptions extends GenotypeOptions {
  /** How much of each file to read, where 1 is the usual amount and Infinity is all. */
  readonly share?: number;
}

/** The reference is the first file of the first of these kinds that there is. */
export const REFERENCE_KINDS: readonly Kind[] = [
  "genotypes",
  "LD store",
  "LD rows",
  "LD pairs",
  "LD scores",
  "associations",
  "weights",
  "variants",
];
/** More files than this share their time and memory. */
const USUAL_FILES = 8;
const SAMPLE_SIZE = 20_000;

/** Says what each file is, and how it fits the others. The findings are in the order of the files. */
export async function checkStudy(job: Job, paths: readonly string[], options: CheckOptions = {}): Promise<Finding[]> {
  const files = await StudyFile.all(job, paths, options);
  const rename = await renamingOf(job, options);
  const kind = REFERENCE_KINDS.find((one) => files.some(({ identity }) => identity.kind === one));
  const isCandidate = ({ file }: Pick<Subject, "file">): boolean => file.identity.kind === kind;
  const crowding = Math.min(1, USUAL_FILES / files.length);
  const wanted = new Wanted();
  const findings = files.map((): Finding[] => []);
  const subjects = files.map((file, at): Subject => ({
    file,
    census: new Census(Math.ceil(SAMPLE_SIZE * crowding), rename, isCandidate({ file }) ? wanted : undefined),
    say: (level, topic, message, mend) => findings[at]!.push({ level, topic, file: file.name, message, mend }),
  }));

  // The reference is read last, when it is known which of its variants the others have.
  const candidates = subjects.filter(isCandidate);
  for (const { file, census } of [...subjects.filter((subject) => !isCandidate(subject)), ...candidates.toReversed()]) {
    await file.read(census, (options.share ?? 1) * crowding);
    file.contents.chroms &&= file.contents.chroms.map(rename);
    const { lengths } = file.contents;
    const given = [...lengths];
    lengths.clear();
    for (const [name, length] of given)
      if (!endsAtLastVariant(census, rename(name), length)) lengths.set(rename(name), length);
    wanted.add(census.sample);
  }

  const reference = referenceOf(candidates.filter(({ census }) => census.count > 0));
  const genotypes = subjects.filter(
    (subject) => subject.file.identity.kind === "genotypes" && samplesOf(subject).length > 0,
  );
  for (const subject of subjects)
    if (subject.file.identity.kind === "names") settleNames(subject, reference, genotypes);
  subjects.forEach(describeFile);
  if (reference) compareVariants(subjects, reference);
  compareSamples(subjects, genotypes, reference);
  return findings.flat();
}

export async function renamingOf(job: Job, { chromMap }: GenotypeOptions): Promise<ChromMap> {
  return chromMap === undefined ? (name) => name : readChromMap(job, chromMap);
}

/** The first candidate, with those that hold further chromosomes of the same samples. */
function referenceOf([first, ...others]: readonly Subject[]): Reference | undefined {
  if (!first) return undefined;
  const reference = new Reference();
  reference.add(first);
  for (const other of others) {
    const { shared, renames } = matchChromosomes(other, reference);
    const isOfOthers = samplesOf(other).length > 0 && bestOverlap(other, [first])!.found === 0;
    if (other.census.spans.size > 0 && shared.size + renames.size === 0 && !isOfOthers) reference.add(other);
  }
  return reference;
}

/** Takes a list to be of whatever most of its names are found among. */
function settleNames(subject: Subject, reference: Reference | undefined, genotypes: readonly Subject[]): void {
  const { file, census } = subject;
  const overlap = bestOverlap(subject, genotypes);
  const variants = reference ? matchVariants(census.sample, reference).found.size * census.stride : 0;
  const chroms = new Set(reference?.chroms.map(chromKey));
  const readings = file.contents.sampleReadings ?? [];
  const namesChroms =
    readings.length === 2 &&
    readings.some(
      ({ ids }) =>
        ids.filter(({ iid }) => chroms.has(chromKey(iid))).length * 2 >= Math.min(ids.length, chroms.size) &&
        new Set(ids.map(({ iid }) => iid)).size === ids.length &&
        ids.length > 0,
    );
  const looksLikeVariants = census.sample.every(({ id }) => /^rs\d+$|:\d/i.test(id));
  let kind: Kind = "names";
  if (overlap && overlap.found > variants) kind = "samples";
  else if (variants > 0 || looksLikeVariants) kind = "variants";
  else if (overlap && respelling(subject, overlap)) kind = "samples";
  else if (chroms.size > 0 && namesChroms) kind = "chromosome map";
  file.identity = { ...file.identity, kind };
}

function compareVariants(subjects: readonly Subject[], reference: Reference): void {
  const compared = subjects.filter((subject) => {
    const { file, census } = subject;
    const hasPlaces =
      (REFERENCE_KINDS.includes(file.identity.kind) && census.count > 0) || file.contents.chroms !== undefined;
    return hasPlaces && !reference.parts.includes(subject);
  });
  const matched = compared.map((subject) => ({ subject, chroms: matchChromosomes(subject, reference) }));
  for (const { subject, chroms } of matched) {
    // One of a set with a file for each chromosome need not meet the reference, if another does.
    const hasSibling = (other: (typeof matched)[number]): boolean =>
      other.subject.file.identity.kind === subject.file.identity.kind &&
      other.chroms.shared.size > 0 &&
      chromsOf(subject).length === 1 &&
      chromsOf(other.subject).length === 1;
    if (chroms.shared.size + chroms.renames.size === 0 && matched.some(hasSibling)) {
      subject.say("info", "chromosomes", `${reference.name} lacks its chromosome`);
    } else if (judgeChromosomes(subject, reference, chroms)) judgeVariants(subject, reference, chroms.shared);
  }
  if (compared.length === 0) return;
  for (const { say } of reference.parts) say("info", "variants", "the other files' variants are compared with these");
}

function compareSamples(
  subjects: readonly Subject[],
  genotypes: readonly Subject[],
  reference: Reference | undefined,
): void {
  const tables = subjects.filter(({ file }) => file.identity.kind === "samples" && !file.fault);
  const cohorts = genotypes.length > 0 ? genotypes : tables.slice(0, 1);
  for (const table of tables) {
    const overlap = cohorts.includes(table) ? undefined : bestOverlap(table, cohorts);
    if (overlap) judgeSamples(table, overlap);
  }
  for (const other of genotypes.slice(1))
    judgeCohorts(other, genotypes[0]!, reference?.parts.includes(other) ? reference.parts : undefined);
  for (const { file, say } of subjects) {
    const source =
      file.identity.kind.startsWith("LD") &&
      genotypes.find((cohort) => cohort.file.contents.samplesHash === file.contents.samplesHash);
    if (source) say("info", "samples", `it was computed from the samples of ${source.file.name}`);
    if (file.identity.kind !== "names" || file.fault || (!reference && genotypes.length === 0)) continue;
    say(
      reference?.isPartial ? "info" : "warning",
      "kind",
      "its names are of no variant, sample or chromosome that was read in the other files",
    );
  }
}
