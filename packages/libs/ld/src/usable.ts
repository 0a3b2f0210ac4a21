import { DataError, formatNumber, type Report } from "@ldpipe/io";
import type { LdBlock, LdSource, LdVariant } from "@ldpipe/ld-store";

/** Covers a frequency that a store holds in float32. */
const MAF_TOLERANCE = 1e-7;
/** The share of filled calls above which r² is noticeably too low. */
const MAX_QUIET_FILLING = 0.02;

export interface UsableBlock extends LdBlock {
  /** For each of `variants`, 1 if it takes part. */
  readonly usable: Uint8Array;
}

/** A source's blocks, with the variants that have no variance, or are rarer than `maf`, marked and counted as dropped. */
export async function* usableBlocks(source: LdSource, report: Report, maf = 0): AsyncGenerator<UsableBlock> {
  const faultOf = ({ varies, af }: LdVariant): string | undefined => {
    if (!varies) return "no_variance";
    if (maf > 0 && Number.isNaN(af)) {
      throw new DataError("it has no allele frequencies, which --maf needs; use `ld-compute --rows`", {
        file: source.name,
      });
    }
    return Math.min(af, 1 - af) < maf - MAF_TOLERANCE ? "maf" : undefined;
  };
  for await (const block of checkedBlocks(source, report)) {
    const usable = new Uint8Array(block.variants.length);
    block.variants.forEach((variant, at) => {
      const fault = faultOf(variant);
      if (!fault) usable[at] = 1;
      else if (at < block.rows) report.drop("variant", fault, variant);
    });
    yield { ...block, usable };
  }
}

/** A source's blocks, with a warning at the end if filling missing calls with the mean has shrunk r². */
export async function* checkedBlocks(source: LdSource, report: Report): AsyncGenerator<LdBlock> {
  const { sampleSize, missing } = source.header;
  let [calls, called] = [0, 0];
  for await (const block of source.blocks()) {
    calls += block.rows * sampleSize;
    for (let row = 0; row < block.rows; row++) called += block.variants[row]!.called;
    yield block;
  }
  const filled = 1 - called / calls;
  if (missing === "mean" && filled > MAX_QUIET_FILLING) {
    const percent = formatNumber(Math.round(1000 * filled) / 10);
    report.warn(
      `${percent}% of calls were filled with the mean, which shrinks r²; ld-compute --missing exact does not`,
    );
  }
}
