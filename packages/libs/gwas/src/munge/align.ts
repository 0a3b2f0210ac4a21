import { Aligner, hasId, isUnknown, type AlleleMatch, type Match, type Site } from "@ldpipe/genome";
import { counted, requireHeapRoom, type Report } from "@ldpipe/io";
import { isSameResult, type ReadAssociation } from "@ldpipe/sumstats";
import { checkLd, type LdVerdict, type StrongPairs } from "./check-ld.ts";
import type { Panel } from "./panel.ts";

/** An association on the panel's position, ID and alleles. */
export interface AlignedAssociation extends ReadAssociation {
  readonly match?: AlleleMatch;
  readonly panelAf?: number;
  readonly ldCheck?: LdVerdict;
}

type Matched = Match<ReadAssociation, Site>;

const BATCH_ROWS = 1024;

/** Matches associations to a panel, in its order. The others are dropped in the report. */
export async function matchAssociations(
  file: string,
  batches: AsyncIterable<readonly ReadAssociation[]>,
  panel: Panel,
  report: Report,
): Promise<Matched[]> {
  const options = { file, panelFile: panel.name, unit: "association", agree: isSameResult };
  const aligner = new Aligner<ReadAssociation, Site>(panel.variants, options, report);
  for await (const batch of batches) {
    aligner.add(batch);
    requireHeapRoom(file);
  }
  return aligner.finish();
}

/** The row as the panel would have it. What the panel does not know stays as it was. */
export function adopt({ row, variant, alleles, swapped }: Matched, ldCheck?: LdVerdict): AlignedAssociation {
  const sign = swapped ? -1 : 1;
  const isPlaced = variant.pos > 0;
  return {
    chrom: isPlaced ? variant.chrom : row.chrom,
    pos: isPlaced ? variant.pos : row.pos,
    id: hasId(variant) ? variant.id : row.id,
    a1: isUnknown(variant.a1) ? (swapped ? row.a2 : row.a1) : variant.a1,
    a2: isUnknown(variant.a2) ? (swapped ? row.a1 : row.a2) : variant.a2,
    af: swapped ? 1 - row.af : row.af,
    n: row.n,
    beta: sign * row.beta,
    se: row.se,
    z: sign * row.z,
    logP: row.logP,
    nCases: row.nCases,
    nControls: row.nControls,
    nEff: row.nEff,
    info: row.info,
    maf: row.maf,
    match: alleles,
    panelAf: variant.af,
    ldCheck,
  };
}

/** Aligns associations to a panel, and checks them against its LD if it has any. */
export async function* alignedBatches(
  file: string,
  batches: AsyncIterable<readonly ReadAssociation[]>,
  panel: Panel,
  report: Report,
): AsyncGenerator<AlignedAssociation[]> {
  const matches = await matchAssociations(file, batches, panel, report);
  const verdicts = panel.pairs && verdictsOf(matches, panel.pairs, panel.variants.length);
  if (verdicts)
    reportVerdicts(
      file,
      panel.name,
      matches.map(({ index }) => verdicts[index]!),
      report,
    );
  for (let from = 0; from < matches.length; from += BATCH_ROWS) {
    yield matches.slice(from, from + BATCH_ROWS).map((match) => adopt(match, verdicts?.[match.index]));
  }
}

function verdictsOf(matches: readonly Matched[], pairs: StrongPairs, variants: number): LdVerdict[] {
  const z = new Float64Array(variants).fill(NaN);
  const n = z.slice();
  for (const { row, index, swapped } of matches) {
    z[index] = swapped ? -row.z : row.z;
    n[index] = row.nEff || row.n;
  }
  return checkLd(pairs, z, n);
}

function reportVerdicts(file: string, panel: string, verdicts: readonly LdVerdict[], report: Report): void {
  const conflicts = verdicts.filter((verdict) => verdict === "conflict").length;
  const tested = counted(verdicts.filter((verdict) => verdict !== "untested").length, "association");
  if (conflicts === 0)
    return report.note(`${file}: checked ${tested} against the LD of ${panel}, and found no conflict`);
  report.warn(
    `${file}: checked ${tested} against the LD of ${panel}, and found ${counted(conflicts, "conflict")}; alleles ` +
      "may be mislabelled, or the panel may be of another ancestry",
  );
}
