import { counted, type Report } from "@ldpipe/io";
import type { Study } from "./study.ts";
import { clamp } from "./vectors.ts";

/** A sample size is overstated if the variant's standard error implies less than this share of it. */
const LEAST_IMPLIED_SHARE = 0.5;
/** Among fewer variants, the median is too uncertain to judge by. */
const FEWEST_JUDGED = 20;
/** A few such variants are usual, as the badly imputed ones are among them. */
const MOST_QUIET_SHARE = 0.01;
/** The trait's standard deviation that log odds imply: 2 with an effective n, and with the total, 10 for 1% of cases. */
const LOG_ODDS_SD = { least: 2, most: 10 };
/** A larger estimate is likelier the noise of a tiny sample than an effect. */
const MOST_LOG_ODDS = 3;

/**
 * Lowers, in place, the sample sizes that the standard errors contradict, as when a meta-analysis states its total for
 * every variant. `noises` holds se²·2p(1 − p), or NaN; times n, it is the trait's variance for any variant.
 * The exception is logistic regression, where a large effect β raises an honest se² by up to exp |β|.
 */
export function lowerOverstated(
  { n, z, noises, scales }: Pick<Study, "n" | "z" | "noises" | "scales">,
  file: string,
  report: Report,
): void {
  const variances = noises.map((noise, at) => noise * n[at]!);
  const known = variances.filter((variance) => variance > 0).sort();
  if (known.length < FEWEST_JUDGED) return;
  const usual = known[known.length >> 1]!;
  const logOddsPerSd = clamp(Math.sqrt(usual), LOG_ODDS_SD.least, LOG_ODDS_SD.most);
  let lowered = 0;
  variances.forEach((variance, at) => {
    const logOdds = (logOddsPerSd * z[at]! * Math.sqrt(noises[at]! / usual)) / scales[at]!;
    if (!(usual * Math.exp(Math.min(Math.abs(logOdds), MOST_LOG_ODDS)) < LEAST_IMPLIED_SHARE * variance)) return;
    n[at] = Math.max(2, (n[at]! * usual) / variance);
    lowered++;
  });
  if (lowered === 0) return;
  const what = `n looks overstated for ${counted(lowered, "association")}, and was lowered to what the se implies`;
  report[lowered > MOST_QUIET_SHARE * n.length ? "warn" : "note"](`${file}: ${what}`);
}
