import { describeSamples } from "@ldpipe/genotypes";
import { counted, type Report } from "@ldpipe/io";
import type { Panel } from "../panel/panel.ts";

/** Two generations of selfing pass this inbreeding coefficient, which a mix of outbred populations seldom nears. */
const INBRED_F = 0.7;
/** A sample is judged only if it should have this many heterozygous calls. */
const ENOUGH_HETS = 30;

/** Warns of the samples for which kinship means nothing: those without calls, and inbred or haploid ones. */
export function warnOfInbreeding(panel: Panel, usesKinship: boolean, report: Report): void {
  const { samples, variants } = panel;
  const calledOf = (sample: number): number => variants - panel.ofSample(sample, "missing");
  const uncalled = samples.filter((_, at) => calledOf(at) === 0);
  if (uncalled.length > 0) {
    report.warn(
      `${counted(uncalled.length, "sample")} without any call cannot be compared: ${describeSamples(uncalled)}`,
    );
  }
  if (!usesKinship) return;

  let expectedHets = 0;
  for (let variant = 0; variant < variants; variant++) {
    const { maf } = panel.ofVariant(variant);
    if (maf > 0) expectedHets += 2 * maf * (1 - maf);
  }
  const inbred = samples.filter((_, at) => {
    const [expected, observed] = [(expectedHets * calledOf(at)) / variants, panel.ofSample(at, "het")];
    return expected >= ENOUGH_HETS ? 1 - observed / expected > INBRED_F : observed === 0 && calledOf(at) > 0;
  });
  if (inbred.length === 0) return;
  report.warn(
    `${counted(inbred.length, "sample")} may be inbred or haploid, with few heterozygous ` +
      `calls or none (${describeSamples(inbred)}). KING's kinship is far too low or NA for them, even between ` +
      "duplicates: use --ibs, with --min-ibs or --cutoff",
  );
}
