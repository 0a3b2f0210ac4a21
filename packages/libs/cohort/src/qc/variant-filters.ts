import { chromKey, describeVariant } from "@ldpipe/genome";
import { DataError, type Report } from "@ldpipe/io";
import { Random } from "@ldpipe/simulate";
import type { ThinOptions, Thresholds } from "./options.ts";
import type { MeasuredBatch } from "./sample-stats.ts";
import type { VariantStats } from "./variant-stats.ts";

/** A reason to drop a variant, and its test. A test may remember, so each pass needs its own rules. */
export type Rule = readonly [reason: string, fails: (stats: VariantStats) => boolean];

const STREAMS = { share: 0, count: 1 };

function given(rules: readonly (Rule | false)[]): Rule[] {
  return rules.filter((rule) => rule !== false);
}

/** In the order in which they apply. A statistic that is NaN passes, except that a variant with no calls is rare. */
export function thresholdRules(thresholds: Thresholds): Rule[] {
  const { minInfo, maxMissingRate, maxHetRate, hwe, hweKeepFewhet, maf, maxMaf, mac, maxMac } = thresholds;
  const leastLogP = Math.log(hwe ?? 0);
  return given([
    minInfo !== undefined && ["low_info", (stats) => stats.info < minInfo],
    maxMissingRate !== undefined && ["missing_rate", (stats) => stats.missingRate > maxMissingRate],
    maxHetRate !== undefined && ["het_rate", (stats) => stats.hetRate > maxHetRate],
    hwe !== undefined && ["hwe", (stats) => (hweKeepFewhet ? stats.hweLogPBesideFewHets : stats.hweLogP) < leastLogP],
    maf !== undefined && ["low_maf", (stats) => (stats.maf || 0) < maf],
    maxMaf !== undefined && ["high_maf", (stats) => stats.maf > maxMaf],
    mac !== undefined && ["low_mac", (stats) => stats.mac < mac],
    maxMac !== undefined && ["high_mac", (stats) => stats.mac > maxMac],
  ]);
}

/** The kinds of thinning that need not know how many variants there are. */
export function thinningRules({ thinBp, thin, seed = 1 }: ThinOptions, file: string): Rule[] {
  const random = thin === undefined ? undefined : new Random(seed, STREAMS.share);
  return given([
    thinBp !== undefined && spacingRule(thinBp, file),
    random !== undefined && ["thinned", () => random.uniform() >= thin!],
  ]);
}

/** Keeps `wanted` of the `total` variants that reach it, with every such set as likely as any other. */
export function countRule(wanted: number, total: number, seed = 1): Rule {
  const random = new Random(seed, STREAMS.count);
  return [
    "thinned",
    () => {
      const isKept = random.uniform() * total-- < wanted;
      if (isKept) wanted--;
      return !isKept;
    },
  ];
}

function spacingRule(distance: number, file: string): Rule {
  const byChrom = new Map<string, { seen: number; kept: number }>();
  let name: string | undefined;
  let last = { seen: -Infinity, kept: -Infinity };
  return [
    "too_close",
    ({ variant }) => {
      if (variant.chrom !== name) {
        const key = chromKey((name = variant.chrom));
        byChrom.set(key, (last = byChrom.get(key) ?? { seen: -Infinity, kept: -Infinity }));
      }
      if (variant.pos < last.seen) {
        const disorder = `${describeVariant(variant)} comes after position ${last.seen}`;
        throw new DataError(`${disorder}, and --thin-bp needs them sorted; pipe them through \`vcf2bed --sort\``, {
          file,
        });
      }
      last.seen = variant.pos;
      if (variant.pos - last.kept < distance) return true;
      last.kept = variant.pos;
      return false;
    },
  ];
}

/** Drops each variant for the first rule that it breaks. */
export function applyRules(measured: MeasuredBatch, rules: readonly Rule[], report: Report): MeasuredBatch {
  if (rules.length === 0) return measured;
  const rows = measured.rows.filter((row) => {
    const stats = measured.stats[row]!;
    const broken = rules.find(([, fails]) => fails(stats));
    if (broken) report.drop("variant", broken[0], stats.variant);
    return !broken;
  });
  return { ...measured, rows };
}
