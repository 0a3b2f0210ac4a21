import type { Window } from "@ldpipe/genome";
import type { GenotypeSource } from "@ldpipe/genotypes";
import type { Job } from "@ldpipe/io";
import { convertValues, pairsOf, type LdBlock, type LdHeader, type LdSource, type PairBlock } from "@ldpipe/ld-store";
import { computeLd, type LdSourceOptions } from "../compute.ts";
import type { LdOptions } from "../engine/options.ts";
import { computePairs, type PairOptions } from "../pairs.ts";
import { checkedBlocks } from "../usable.ts";
import { inFoundBlocks } from "./found-blocks.ts";
import { givenBlocks } from "./given-blocks.ts";
import { withGeneticMap } from "./mapped.ts";
import { shrinkageReach, shrinker, type Shrinkage } from "./shrinkage.ts";

export interface EstimatorOptions {
  readonly estimator: LdHeader["estimator"];
  /** The file of the block estimator. Without it, blocks are found in the data, and each fits the window. */
  readonly blocks?: string;
  readonly shrinkage: Shrinkage;
  /** Files that replace the genotypes' own cM. */
  readonly geneticMap?: readonly string[];
}

/** The most that a found block may hold, unless a window is given. */
const DEFAULT_BLOCK_LIMIT: Window = { variants: 2000 };
const NO_LIMIT: Window = {};

/** An estimator as the engine's settings, and what must follow the engine. */
interface Recipe {
  readonly genotypes: GenotypeSource;
  readonly engine: LdOptions;
  readonly header?: Partial<LdHeader>;
  /** Takes the engine's r in float32. */
  readonly refine?: (source: LdSource) => AsyncIterable<LdBlock>;
}

/** The LD of genotypes by any estimator, computed as its blocks are read. */
export async function estimateLd(
  job: Job,
  genotypes: GenotypeSource,
  options: LdSourceOptions & EstimatorOptions,
): Promise<LdSource> {
  return sourceOf(job, await recipeOf(job, genotypes, options), options);
}

/** Only the pairs that come straight from the engine can have D′. */
export function givesDPrime({ estimator, blocks }: EstimatorOptions): boolean {
  return estimator === "block" ? blocks !== undefined : estimator !== "shrinkage";
}

/** The LD of genotypes by any estimator, as pairs. */
export async function* estimatePairs(
  job: Job,
  genotypes: GenotypeSource,
  options: PairOptions & EstimatorOptions,
): AsyncGenerator<PairBlock> {
  const recipe = await recipeOf(job, genotypes, options);
  if (!recipe.refine) return yield* computePairs(job, recipe.genotypes, { ...options, ...recipe.engine });
  const source = sourceOf(job, recipe, { ...options, dtype: "float32" });
  const checked = options.minR2 ? { ...source, blocks: () => checkedBlocks(source, job.report) } : source;
  yield* pairsOf(checked, options, job.report);
}

function sourceOf(job: Job, { genotypes, engine, header, refine }: Recipe, options: LdSourceOptions): LdSource {
  const { dtype } = options;
  const settings = { ...options, ...engine, isTarget: undefined, dtype: refine ? "float32" : dtype };
  // Refining may hold on to blocks.
  const plain = computeLd(job, genotypes, refine ? { ...settings, borrowsValues: false } : settings);
  async function* refined(): AsyncGenerator<LdBlock> {
    for await (const block of refine!(plain)) yield { ...block, r: convertValues(block.r, "float32", dtype) };
  }
  return { name: plain.name, header: { ...plain.header, ...header, dtype }, blocks: refine ? refined : plain.blocks };
}

async function recipeOf(job: Job, unmapped: GenotypeSource, options: LdOptions & EstimatorOptions): Promise<Recipe> {
  const { estimator, shrinkage, geneticMap } = options;
  const genotypes = geneticMap ? await withGeneticMap(job, unmapped, geneticMap) : unmapped;
  const header = { estimator, window: undefined };
  switch (estimator) {
    case "windowed":
      return { genotypes, engine: {} };
    case "sample":
      return { genotypes, engine: { window: NO_LIMIT }, header };
    case "shrinkage": {
      const shrink = shrinker(shrinkage);
      async function* refine(source: LdSource): AsyncGenerator<LdBlock> {
        for await (const block of source.blocks()) yield shrink(block);
      }
      return {
        genotypes,
        engine: { window: { cm: shrinkageReach(shrinkage) } },
        header: { ...header, shrinkage },
        refine,
      };
    }
    case "block": {
      const missing = options.missing ?? "mean";
      if (options.blocks === undefined) {
        const window = options.window ?? DEFAULT_BLOCK_LIMIT;
        return {
          genotypes,
          engine: { window, missing },
          header,
          refine: (source) => inFoundBlocks(source, job.report),
        };
      }
      const given = await givenBlocks(job, genotypes, options.blocks);
      const engine = { window: NO_LIMIT, missing, reaches: given.shareBlock };
      return { genotypes: given.genotypes, engine, header: { ...header, blocks: given.blocks } };
    }
  }
}
