import { DEFAULT_WINDOW, isSameChrom } from "@ldpipe/genome";
import { samplesHash, type GenotypeSource } from "@ldpipe/genotypes";
import type { Job } from "@ldpipe/io";
import type { RowResult } from "@ldpipe/kernels";
import type { Dtype, LdBlock, LdHeader, LdSource, LdVariant } from "@ldpipe/ld-store";
import type { LdOptions } from "./engine/options.ts";
import type { Plan } from "./engine/planner.ts";
import { runPasses } from "./engine/run.ts";

export interface LdSourceOptions extends LdOptions {
  readonly dtype: Dtype;
  /** Set it to false where the blocks' `n` is of no use. */
  readonly withN?: boolean;
}

/** The LD of genotypes, computed as its blocks are read. Variants without variance keep their rows, and are not counted as dropped. */
export function computeLd(job: Job, genotypes: GenotypeSource, options: LdSourceOptions): LdSource {
  const { dtype, withN = true, window = DEFAULT_WINDOW, missing = "exact", phased = false, minN } = options;
  const { samples, build } = genotypes.header;
  const header: LdHeader = {
    sampleSize: samples.length,
    dtype,
    estimator: "windowed",
    window,
    missing: phased ? "exact" : missing,
    phased,
    ...(minN ? { minN } : {}),
    // Slow for a biobank, and wanted only where the LD is saved.
    get samplesHash() {
      return samplesHash(samples);
    },
    ...(build ? { build } : {}),
  };
  return {
    name: genotypes.name,
    header,
    async *blocks() {
      for await (const { plan, result } of runPasses(job, genotypes, options, {
        form: "rows",
        dtype,
        withN,
      } as const)) {
        yield* blocksOf(plan, result);
      }
    },
  };
}

/** One block for each chromosome of a pass. */
function* blocksOf({ rows, variants, origin }: Plan, { r, n }: RowResult): Generator<LdBlock> {
  const variantOf = (row: number): LdVariant => variants[rows[row]!.variant - origin]!;
  let value = 0;
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    while (end < rows.length && isSameChrom(variantOf(end - 1).chrom, variantOf(end).chrom)) end++;
    const offsets = new Uint32Array(end - first + 1);
    for (let row = first; row < end; row++) {
      offsets[row - first + 1] = offsets[row - first]! + rows[row]!.to - rows[row]!.from;
    }
    const start = value;
    value += offsets[end - first]!;
    yield {
      variants: variants.slice(rows[first]!.variant - origin, rows[end - 1]!.to - origin),
      rows: end - first,
      offsets,
      r: r.subarray(start, value),
      n: n?.subarray(start, value),
    };
  }
}
