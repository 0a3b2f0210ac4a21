import type { GenotypeSource } from "@ldpipe/genotypes";
import type { Job, Report } from "@ldpipe/io";
import type { PairBlock } from "@ldpipe/ld-store";
import { pairOutput } from "./engine/options.ts";
import type { Plan, PlanOptions } from "./engine/planner.ts";
import { runPasses } from "./engine/run.ts";
import { TargetPairs } from "./engine/target-pairs.ts";
import { FillTally } from "./usable.ts";

export interface PairOptions extends PlanOptions {
  readonly minR2?: number;
  /** Adds |D′|, which is always between haplotypes. */
  readonly dPrime?: boolean;
}

/**
 * Each pair in the window that has an r and reaches `minR2`, once, sorted by the first variant and then the second.
 * With `isTarget`, only the pairs that hold a target. Variants without variance are counted as dropped.
 */
export async function* computePairs(
  job: Job,
  genotypes: GenotypeSource,
  options: PairOptions,
): AsyncGenerator<PairBlock> {
  const targetPairs = options.isTarget && new TargetPairs();
  const filling = new FillTally({ sampleSize: genotypes.header.samples.length, missing: options.missing ?? "exact" });

  for await (const { plan, result } of runPasses(job, genotypes, options, pairOutput(options.minR2, options.dPrime))) {
    tallyVariants(plan, filling, job.report);
    const { variants: first, partners: second, ...values } = result;
    yield targetPairs ? targetPairs.add(plan, result) : { variants: plan.variants, first, second, ...values };
  }

  if (options.minR2) filling.settle(job.report);
}

/** Drops those of a plan's own variants that do not vary, and counts the calls of all. */
function tallyVariants({ variants, origin, first, end }: Plan, filling: FillTally, report: Report): void {
  for (let at = first - origin; at < end - origin; at++) {
    const variant = variants[at]!;
    if (!variant.varies) report.drop("variant", "no_variance", variant);
    filling.add(variant);
  }
}
