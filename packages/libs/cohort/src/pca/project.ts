import { Aligner, SiteIndex, type Match, type Variant } from "@ldpipe/genome";
import { describeSamples, type GenotypeSource } from "@ldpipe/genotypes";
import { counted, type Job, type Report } from "@ldpipe/io";
import { CALL_VALUES } from "@ldpipe/kernels";
import { Budget } from "../panel/budget.ts";
import { readPanel, type Panel, type PanelOptions } from "../panel/panel.ts";
import { sharedArray } from "../panel/store.ts";
import type { Component } from "./components.ts";
import { readLoadings, type Loading } from "./loadings.ts";
import { CallMatrix } from "./products.ts";

/** With fewer samples, their allele frequencies say too little to settle the strand of A/T and C/G variants. */
const SAMPLES_FOR_FREQUENCIES = 50;

export interface ProjectOptions extends Pick<PanelOptions, "memory"> {
  /** By default, all that the loadings have. */
  readonly components?: number;
}

/**
 * Places samples on the components of other samples, by their loadings. Each score is scaled up by the share of the
 * component's squared loadings that the sample lacks, so that missing calls and variants do not draw it towards 0.
 */
export async function projectSamples(
  job: Job,
  source: GenotypeSource,
  loadingsPath: string,
  options: ProjectOptions,
): Promise<Component[]> {
  const { file, rows } = await readLoadings(job, loadingsPath, options.components);
  const { samples } = source.header;
  const budget = new Budget(samples.length, job.threads, options.memory);
  budget.require(3 * rows[0]!.weights.length * samples.length * Float64Array.BYTES_PER_ELEMENT, "the components of");
  const { panel, matches } = await readMatching(job, source, budget, { file, rows });

  const frequencies = new Float64Array(panel.variants);
  const weights = rows[0]!.weights.map(() => new Float64Array(panel.variants));
  for (const { index, row, swapped } of matches) {
    const isOfMinor = swapped === panel.ofVariant(index).isSwapped;
    frequencies[index] = isOfMinor ? row.af : 1 - row.af;
    row.weights.forEach((weight, at) => (weights[at]![index] = isOfMinor ? weight : -weight));
  }
  const standardised = panel.standardised((variant) => frequencies[variant]!);
  const sums = await new CallMatrix(panel, standardised).toSamples(weights);
  const isCalled = sharedArray(Float64Array, standardised.length).fill(1);
  for (let at = CALL_VALUES - 1; at < isCalled.length; at += CALL_VALUES) isCalled[at] = 0;
  const present = await new CallMatrix(panel, isCalled).toSamples(weights.map((all) => all.map((one) => one ** 2)));

  const components = sums.map((ofSamples, at) => {
    const whole = rows.reduce((sum, row) => sum + row.weights[at]! ** 2, 0);
    return { scores: ofSamples.map((sum, sample) => (sum * whole) / present[at]![sample]!) };
  });
  reviewScores(source, components, job.report);
  return components;
}

/** Reads the variants that may have a loading, and matches the loadings to them. */
async function readMatching(
  job: Job,
  source: GenotypeSource,
  budget: Budget,
  { file, rows }: { file: string; rows: readonly Loading[] },
): Promise<{ panel: Panel; matches: Match<Loading, Variant>[] }> {
  const { report } = job;
  const index = new SiteIndex(rows);
  const variants: Variant[] = [];
  const chroms = new Set<string>();
  const takes = (variant: Variant): boolean => {
    chroms.add(variant.chrom);
    if (index.mayHold(variant)) return variants.push(variant) > 0;
    report.drop("variant", "no_loading", variant);
    return false;
  };
  const panel = await readPanel(job, source, budget, { allChroms: true, takes });
  const targets = variants.map((variant, at) => {
    const { called, maf, isSwapped } = panel.ofVariant(at);
    return { ...variant, af: called < SAMPLES_FOR_FREQUENCIES ? undefined : isSwapped ? 1 - maf : maf };
  });
  const naming = { file, panelFile: source.name, unit: "loading", panelChroms: chroms };
  const aligner = new Aligner<Loading, Variant>(targets, naming, report);
  aligner.add(rows);
  const matches = aligner.finish();
  const matched = new Set(matches.map((match) => match.index));
  variants.forEach((variant, at) => matched.has(at) || report.drop("variant", "no_loading", variant));
  return { panel, matches };
}

function reviewScores({ header }: GenotypeSource, components: readonly Component[], report: Report): void {
  const unplaced = header.samples.filter((_, at) => Number.isNaN(components[0]!.scores[at]));
  if (unplaced.length > 0) {
    report.warn(
      `${counted(unplaced.length, "sample")} without a call at any matched variant: ${describeSamples(unplaced)}`,
    );
  }
  report.note(
    "samples that had no part in the loadings lie nearer to 0 than those that had, most of all on components with " +
      "small eigenvalues; do not mix the two kinds in one set of covariates",
  );
}
