import type { GenotypeSource } from "@ldpipe/genotypes";
import type { Job } from "@ldpipe/io";
import { unpackRows } from "@ldpipe/kernels";
import type { LdVariant } from "@ldpipe/ld-store";
import { pairOutput, type LdOptions } from "./engine/options.ts";
import { runPasses } from "./engine/run.ts";

export interface PartnerOptions extends LdOptions {
  /** Asked once about each variant, in order. */
  readonly isTarget: (variant: LdVariant) => boolean;
  readonly minR2?: number;
}

/** A target and the variants on both sides of it, in their order, whose r² with it reaches `minR2`. */
export interface Partners {
  readonly target: LdVariant;
  /** A variant is the same object wherever it appears, as a target or as a partner. */
  readonly partners: readonly LdVariant[];
  readonly r: Float64Array;
  readonly n: Uint32Array;
}

/** Yields every target in order, even one without partners or without variance. Only the targets' rows are computed. */
export async function* findPartners(
  job: Job,
  genotypes: GenotypeSource,
  options: PartnerOptions,
): AsyncGenerator<Partners> {
  for await (const { plan, result } of runPasses(job, genotypes, options, pairOutput(options.minR2))) {
    let end = 0;
    for (const { variant } of unpackRows(plan.pass.rows)) {
      const start = end;
      const partners: LdVariant[] = [];
      while (result.variants[end] === variant) partners.push(plan.variants[result.partners[end++]!]!);
      yield {
        target: plan.variants[variant]!,
        partners,
        r: result.r.subarray(start, end),
        n: result.n.subarray(start, end),
      };
    }
  }
}
