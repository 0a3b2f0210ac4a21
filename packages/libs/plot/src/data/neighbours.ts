import {
  CandidateFinder,
  candidateNamed,
  linkCandidates,
  type Candidate,
  type Candidates,
  type Linkage,
} from "@ldpipe/annotate";
import { describeVariant } from "@ldpipe/genome";
import { DataError, type Job, quote, Report } from "@ldpipe/io";
import type { OpenedLd } from "@ldpipe/ld";

export interface NeighbourOptions {
  /** An ID, or `CHROM:POS`. */
  readonly candidate: string;
  readonly r2: number;
  readonly aloneBp?: number;
  readonly minN?: number;
  readonly maf?: number;
}

/**
 * One candidate with every neighbour as a proxy, and the reach of its region if it is alone at `r2`. That reach takes LD
 * from all over the source, so it is left to a second reading where one is possible.
 */
export async function findNeighbours(job: Job, ld: OpenedLd, options: NeighbourOptions): Promise<Linkage> {
  const { r2, aloneBp } = options;
  const candidates = { file: "--candidate", all: [candidateNamed(options.candidate, 1)] };
  const link = (reader: Job, source: OpenedLd, thresholds: number[], reach?: number): Promise<Linkage> =>
    linkCandidates(reader, insisting(source, candidates), candidates, { ...options, thresholds, aloneBp: reach });
  const reopen = aloneBp === undefined ? ld.reopen : undefined;
  const linkage = await link(job, ld, [0, r2], reopen ? 0 : aloneBp);
  requireOnePlace(linkage);
  if (!reopen || !linkage.aloneBp.has(r2)) return linkage;

  // The second reading's counts stay out of the report.
  const again = job.sideJob(
    new Report({ note: (text) => job.report.note(text), warn: (text) => job.report.warn(text) }),
  );
  const second = await again.run(async () => link(again, await reopen(again), [r2]));
  return { ...linkage, aloneBp: second.aloneBp };
}

function notFound({ label }: Candidate, file: string): DataError {
  return new DataError(`it has no variant ${quote(label)}; give an ID or CHROM:POS that it has, within any --region`, {
    file,
  });
}

/** Fails as soon as the source has ended without the candidate, since there is then nothing to draw. */
function insisting(ld: OpenedLd, candidates: Candidates): OpenedLd {
  const finder = new CandidateFinder(candidates);
  return {
    ...ld,
    async *partners(targets, minR2) {
      let isSeen = false;
      finder.expectChroms(ld.contigs.map(({ name }) => name));
      for await (const partners of ld.partners(targets, minR2)) {
        isSeen ||= finder.has(partners.target);
        yield partners;
      }
      if (!isSeen) throw notFound(candidates.all[0]!, ld.name);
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
