import type { GenotypeSource } from "@ldpipe/genotypes";
import { formatNumber, type Job, type Report } from "@ldpipe/io";
import type { PairBlock } from "@ldpipe/ld-store";
import { pairOutput } from "./engine/options.ts";
import type { Plan, PlanOptions } from "./engine/planner.ts";
import { runPasses } from "./engine/run.ts";
import { TargetPairs } from "./engine/target-pairs.ts";

export interface PairOptions extends PlanOptions {
  readonly minR2?: number;
  /** Adds |D′|, which is always between haplotypes. */
  readonly dPrime?: boolean;
}

/** The share of filled calls above which r² is noticeably too low. */
const MAX_QUIET_FILLING = 0.02;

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
  const samples = genotypes.header.samples.length;
  let calls = 0;
  let called = 0;

  for await (const { plan, result } of runPasses(job, genotypes, options, pairOutput(options.minR2, options.dPrime))) {
    calls += samples * (plan.end - plan.first);
    called += tallyVariants(plan, job.report);
    const { variants: first, partners: second, ...values } = result;
    yield targetPairs ? targetPairs.add(plan, result) : { variants: plan.variants, first, second, ...values };
  }

  const missing = calls - called;
  if (options.missing === "mean" && options.minR2 && missing > MAX_QUIET_FILLING * calls) {
    const percent = formatNumber(Math.round((1000 * missing) / calls) / 10);
    job.report.warn(
      `${percent}% of calls were filled with the mean, which shrinks r² and drops pairs below --min-r2; ` +
        "--missing exact does not",
    );
  }
}

/** Drops those of a plan's own variants that do not vary, and returns the calls of all. */
function tallyVariants({ variants, origin, first, end }: Plan, report: Report): number {
  let calls = 0;
  for (let at = first - origin; at < end - origin; at++) {
    const variant = variants[at]!;
    if (!variant.varies) report.drop("variant", "no_variance", variant);
    calls += variant.called;
  }
  return calls;
}
