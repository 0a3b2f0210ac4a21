import { DataError, formatNumber, type Report } from "@ldpipe/io";
import { ScoreSums, warnIfThresholded, type LdSource, type LdVariant } from "@ldpipe/ld-store";

export interface ScoredVariant {
  readonly variant: LdVariant;
  readonly score: number;
}

/** The share of filled calls above which r² is noticeably too low. */
const MAX_QUIET_FILLING = 0.02;

/**
 * Each variant's LD score, in batches: 1, plus r² − (1 − r²)/(n − 2) for each partner on either side, or plus plain r²
 * unless `corrected`. Variants without variance are left out, and counted as dropped.
 */
export async function* ldScores(source: LdSource, corrected: boolean, report: Report): AsyncGenerator<ScoredVariant[]> {
  const { name, header } = source;
  if (corrected && header.sampleSize === 0) {
    throw new DataError("it does not give its sample size, which the correction needs; use --no-correction", {
      file: name,
    });
  }
  warnIfThresholded(source, "the scores are too low; use every pair, as `ld-compute --rows` gives them", report);
  const sums = new ScoreSums(header, corrected);
  let [calls, missing] = [0, 0];
  for await (const block of source.blocks()) {
    const scored: ScoredVariant[] = [];
    sums.add(block).forEach((score, row) => {
      const variant = block.variants[row]!;
      if (variant.varies) scored.push({ variant, score });
      else report.drop("variant", "no_variance", variant);
      calls += header.sampleSize;
      missing += header.sampleSize - variant.called;
    });
    yield scored;
  }
  if (header.missing === "mean" && missing > MAX_QUIET_FILLING * calls) {
    const percent = formatNumber(Math.round((1000 * missing) / calls) / 10);
    report.warn(
      `${percent}% of calls were filled with the mean, which shrinks r² and so the scores; --missing exact does not`,
    );
  }
}
