import { linkCandidates, type Candidate, type Linkage } from "@ldpipe/annotate";
import { describeVariant, parseRegion } from "@ldpipe/genome";
import { DataError, Job, quote, Report } from "@ldpipe/io";
import type { OpenedLd } from "@ldpipe/ld";

export interface NeighbourOptions {
  /** An ID, or `CHROM:POS`. */
  readonly candidate: string;
  readonly r2: number;
  readonly aloneBp?: number;
  readonly minN?: number;
  readonly maf?: number;
  /** False where an input is a pipe. */
  readonly isRereadable: boolean;
}

/**
 * One candidate with every neighbour as a proxy, and the reach of its region if it is alone at `r2`. That reach takes LD
 * from all over the source, so it is left to a second reading where one is possible.
 */
export async function findNeighbours(
  job: Job,
  open: (job: Job) => Promise<OpenedLd>,
  options: NeighbourOptions,
): Promise<Linkage> {
  const { r2, aloneBp, isRereadable } = options;
  const candidate = candidateNamed(options.candidate);
  const link = async (reader: Job, thresholds: number[], reach: number | undefined): Promise<Linkage> => {
    const ld = insisting(await open(reader), candidate);
    return linkCandidates(
      reader,
      ld,
      open,
      { file: "--candidate", all: [candidate] },
      { ...options, thresholds, aloneBp: reach },
    );
  };
  const isDeferred = isRereadable && aloneBp === undefined;
  const linkage = await link(job, [0, r2], isDeferred ? 0 : aloneBp);
  requireOnePlace(linkage);
  if (!isDeferred || !linkage.aloneBp.has(r2)) return linkage;

  // The second reading's counts stay out of the report.
  const again = new Job(
    job.threads,
    new Report({ note: (text) => job.report.note(text), warn: (text) => job.report.warn(text) }),
  );
  return { ...linkage, aloneBp: (await again.run(() => link(again, [r2], undefined))).aloneBp };
}

function candidateNamed(name: string): Candidate {
  const region = parseRegion(name);
  return {
    label: name,
    line: 1,
    id: name,
    place: region?.from === region?.to ? region : undefined,
    placeFromName: true,
  };
}

function notFound({ label }: Candidate, file: string): DataError {
  return new DataError(`it has no variant ${quote(label)}; give an ID or CHROM:POS that it has, within any --region`, {
    file,
  });
}

/** Fails as soon as the source has ended without the candidate, since there is then nothing to draw. */
function insisting(ld: OpenedLd, candidate: Candidate): OpenedLd {
  return {
    ...ld,
    async *partners(targets, minR2) {
      let isSeen = false;
      for await (const partners of ld.partners(targets, minR2)) {
        isSeen ||= partners.target.id === candidate.id || partners.target.pos === candidate.place?.from;
        yield partners;
      }
      if (!isSeen) throw notFound(candidate, ld.name);
    },
  };
}

function requireOnePlace({ name: file, links: [link] }: Linkage): void {
  const { candidate, variants } = link!;
  const [first] = variants;
  if (!first) throw notFound(candidate, file);
  const other = variants.find(({ chrom, pos }) => chrom !== first.chrom || pos !== first.pos);
  if (other)
    throw new DataError(
      `it has both ${describeVariant(first)} and ${describeVariant(other)}; choose one as CHROM:POS`,
      { file },
    );
  if (!variants.some(({ varies }) => varies))
    throw new DataError(`${describeVariant(first)} does not vary, so it has no LD`, { file });
}
