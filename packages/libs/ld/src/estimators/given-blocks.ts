import { ChromMatcher, chromKey, describeChroms, readBlockFile, type Variant } from "@ldpipe/genome";
import { callBytes, type GenotypeBatch, type GenotypeSource } from "@ldpipe/genotypes";
import { counted, DataError, type Job } from "@ldpipe/io";
import type { LdInterval } from "@ldpipe/ld-store";

export interface GivenBlocks {
  /** Without the variants that lie in no block, which are counted as dropped. */
  readonly genotypes: GenotypeSource;
  /** By the chromosomes' names in the file. */
  readonly blocks: ReadonlyMap<string, readonly LdInterval[]>;
  shareBlock(first: Variant, second: Variant): boolean;
}

const NO_BLOCKS: readonly LdInterval[] = [];

/** Lays the blocks of a file over genotypes. */
export async function givenBlocks(job: Job, genotypes: GenotypeSource, path: string): Promise<GivenBlocks> {
  const { file, blocks } = await readBlockFile(job, path);
  const byKey = new Map(Array.from(blocks, ([chrom, intervals]) => [chromKey(chrom), intervals]));
  const chroms = new ChromMatcher(
    blocks.keys(),
    genotypes.header.contigs.map(({ name }) => name),
  );
  const blocksOn = (chrom: string): readonly LdInterval[] => byKey.get(chroms.match(chrom) ?? "") ?? NO_BLOCKS;
  const blockOf = ({ chrom, pos }: Variant): LdInterval | undefined => blockAt(blocksOn(chrom), pos);

  async function* batches(): AsyncGenerator<GenotypeBatch> {
    const rowBytes = callBytes(genotypes.header.samples.length);
    const strayChroms = new Set<string>();
    let [inside, outside] = [0, 0];
    for await (const batch of genotypes.batches()) {
      const kept: number[] = [];
      batch.variants.forEach((variant, at) => {
        if (blockOf(variant)) return void kept.push(at);
        job.report.drop("variant", "outside_blocks", variant);
        strayChroms.add(variant.chrom);
      });
      inside += kept.length;
      outside += batch.variants.length - kept.length;
      if (kept.length > 0) yield kept.length === batch.variants.length ? batch : pick(batch, kept, rowBytes);
    }
    const bare = [...strayChroms].filter((chrom) => blocksOn(chrom).length === 0);
    if (inside === 0 && outside > 0) {
      const names = `its chromosomes (${describeChroms(blocks.keys())}) are not the genotypes' (${describeChroms(bare)})`;
      const cause =
        bare.length === strayChroms.size ? `${names}; rename them with --chrom-map` : "the genome builds may differ";
      throw new DataError(`no variant lies in any of its blocks; ${cause}`, { file });
    }
    if (bare.length > 0)
      job.report.warn(`${file} has no blocks on ${describeChroms(bare)}, whose variants were dropped`);
    else if (outside > inside)
      job.report.warn(`${file}: ${counted(outside, "variant")} lie in no block; the genome builds may differ`);
  }
  async function* preview(): AsyncGenerator<Pick<GenotypeBatch, "variants">> {
    for await (const { variants } of genotypes.preview!()) yield { variants: variants.filter(blockOf) };
  }
  return {
    genotypes: { ...genotypes, batches, preview: genotypes.preview && preview },
    blocks,
    shareBlock: (first, second) => second.pos < blockOf(first)![1],
  };
}

function blockAt(blocks: readonly LdInterval[], pos: number): LdInterval | undefined {
  let [low, high] = [0, blocks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (blocks[middle]![1] <= pos) low = middle + 1;
    else high = middle;
  }
  return low < blocks.length && blocks[low]![0] <= pos ? blocks[low] : undefined;
}

function pick({ variants, calls, phase }: GenotypeBatch, kept: readonly number[], rowBytes: number): GenotypeBatch {
  const rowsOf = (bytes: Uint8Array): Uint8Array => {
    const rows = new Uint8Array(kept.length * rowBytes);
    kept.forEach((from, to) => rows.set(bytes.subarray(from * rowBytes, (from + 1) * rowBytes), to * rowBytes));
    return rows;
  };
  return { variants: kept.map((at) => variants[at]!), calls: rowsOf(calls), phase: phase && rowsOf(phase) };
}
