import { Sex, sexOf } from "@ldpipe/genotypes";
import { counted, DataError, type Report } from "@ldpipe/io";
import type { SexOptions } from "./options.ts";
import type { SampleStats } from "./sample-stats.ts";

export const SEX_LIMITS = { maxFemaleF: 0.2, minMaleF: 0.8 } as const;
/** With fewer variants, chance alone takes many women past the limit. */
const ENOUGH_VARIANTS = 100;

export interface SexCheck {
  readonly stats: SampleStats;
  readonly inferred: Sex;
  /** `unclear` is for an F between the limits, and `unrecorded` for a sample of unknown sex whose F is clear. */
  readonly status: "ok" | "mismatch" | "unclear" | "unrecorded";
}

/** Infers each sample's sex from its inbreeding coefficient on X, which is near 1 for a male and 0 for a female. */
export function checkSexes(samples: readonly SampleStats[], options: SexOptions, report: Report): SexCheck[] {
  const { maxFemaleF = SEX_LIMITS.maxFemaleF, minMaleF = SEX_LIMITS.minMaleF } = options;
  const variants = samples.reduce((most, { x }) => Math.max(most, x.calls), 0);
  if (variants === 0) {
    throw new DataError(
      "sex is inferred from X, and no variant with two alleles is left there; if X has another name, such as 30, " +
        "give it with --x-chrom",
    );
  }
  if (variants < ENOUGH_VARIANTS) report.warn(`sex is inferred from only ${counted(variants, "variant")} on X`);
  const checks = samples.map((stats): SexCheck => {
    const inferred = stats.x.f < maxFemaleF ? Sex.female : stats.x.f > minMaleF ? Sex.male : Sex.unknown;
    return { stats, inferred, status: statusOf(sexOf(stats.sample), inferred) };
  });
  const having = (wanted: SexCheck["status"]): string =>
    counted(checks.filter(({ status }) => status === wanted).length, "sample");
  report.note(`X contradicts the recorded sex of ${having("mismatch")}, and is unclear for ${having("unclear")}`);
  return checks;
}

function statusOf(recorded: Sex, inferred: Sex): SexCheck["status"] {
  if (inferred === Sex.unknown) return "unclear";
  if (recorded === Sex.unknown) return "unrecorded";
  return recorded === inferred ? "ok" : "mismatch";
}
