import { SiteIndex, type Site } from "@ldpipe/genome";
import { callBytes, type GenotypeBatch, type GenotypeSource } from "@ldpipe/genotypes";
import { requireHeapRoom, Spool } from "@ldpipe/gwas";
import { DataError, type Job } from "@ldpipe/io";
import { VariantDecoder } from "@ldpipe/kernels";
import type { Targets } from "./match.ts";
import type { WeightTable } from "./weights.ts";

/** Fewer samples give frequencies too rough to tell strands by. */
const MIN_SAMPLES_FOR_STRANDS = 50;

/** One variant's genotypes, as a batch of its own. */
export type Genotypes = Omit<GenotypeBatch, "variants">;

/** The variants that some weight may name. Matching needs all of them before the first is scored. */
export interface Cohort extends Targets {
  /** Those of `variants`, in order. */
  genotypes(): AsyncIterable<Genotypes[]> | Iterable<Genotypes[]>;
}

/** Reads ahead in a format that keeps its variants apart. From any other, the wanted genotypes go to a scratch file. */
export function openCohort(job: Job, source: GenotypeSource, tables: readonly WeightTable[]): Promise<Cohort> {
  const finder = new Finder(source.name, tables);
  const hasFrequencies = tables.some(({ rows }) => rows.some(({ af = NaN }) => af > 0));
  const withFrequencies = hasFrequencies && source.header.samples.length >= MIN_SAMPLES_FOR_STRANDS;
  return source.preview && !withFrequencies
    ? previewed(source, source.preview(), finder)
    : spooled(job, source, finder, withFrequencies);
}

class Finder {
  readonly chroms = new Set<string>();
  private readonly indexes: SiteIndex[];

  constructor(
    private readonly file: string,
    tables: readonly WeightTable[],
  ) {
    this.indexes = tables.map(({ rows }) => new SiteIndex(rows));
  }

  /** The places of the variants that a weight may name. */
  find(variants: readonly Site[]): number[] {
    requireHeapRoom(this.file);
    const found: number[] = [];
    variants.forEach((variant, at) => {
      this.chroms.add(variant.chrom);
      if (this.indexes.some((index) => index.mayHold(variant))) found.push(at);
    });
    return found;
  }
}

function genotypesAt(source: GenotypeSource, { calls }: GenotypeBatch, at: number): Genotypes {
  const bytes = callBytes(source.header.samples.length);
  return { calls: calls.subarray(at * bytes, (at + 1) * bytes) };
}

async function previewed(
  source: GenotypeSource,
  preview: AsyncIterable<Pick<GenotypeBatch, "variants">>,
  finder: Finder,
): Promise<Cohort> {
  const variants: Site[] = [];
  const numbers: number[] = [];
  let seen = 0;
  for await (const batch of preview) {
    for (const at of finder.find(batch.variants)) {
      variants.push(batch.variants[at]!);
      numbers.push(seen + at);
    }
    seen += batch.variants.length;
  }
  const changed = (): DataError => new DataError("it changed while it was being read", { file: source.name });
  async function* genotypes(): AsyncGenerator<Genotypes[]> {
    let [first, next] = [0, 0];
    for await (const batch of source.batches()) {
      const found: Genotypes[] = [];
      for (; (numbers[next] ?? Infinity) < first + batch.variants.length; next++) {
        const at = numbers[next]! - first;
        if (batch.variants[at]!.pos !== variants[next]!.pos) throw changed();
        found.push(genotypesAt(source, batch, at));
      }
      first += batch.variants.length;
      yield found;
    }
    if (first !== seen) throw changed();
  }
  return { name: source.name, variants, chroms: finder.chroms, genotypes };
}

async function spooled(job: Job, source: GenotypeSource, finder: Finder, withFrequencies: boolean): Promise<Cohort> {
  const spool = new Spool<Genotypes[]>(job);
  const decoder = withFrequencies ? new VariantDecoder(source.header.samples.length) : undefined;
  const variants: Site[] = [];
  for await (const batch of source.batches()) {
    const found = finder.find(batch.variants);
    for (const at of found) {
      const { chrom, pos, id, a1, a2 } = batch.variants[at]!;
      variants.push({ chrom, pos, id, a1, a2, af: decoder?.decode(batch, at).af });
    }
    if (found.length > 0) spool.append(found.map((at) => genotypesAt(source, batch, at)));
  }
  return { name: source.name, variants, chroms: finder.chroms, genotypes: () => spool.values() };
}
