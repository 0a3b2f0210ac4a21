import { Sex, sexOf, type GenotypeBatch, type Sample } from "@ldpipe/genotypes";
import { DataError } from "@ldpipe/io";
import { SampleCounter } from "@ldpipe/kernels";
import { sum } from "@ldpipe/stats";
import type { VariantStats } from "./variant-stats.ts";

/** A batch with the statistics of its variants. */
export interface MeasuredBatch {
  readonly batch: GenotypeBatch;
  readonly stats: readonly VariantStats[];
  /** The rows that have passed the filters so far. */
  readonly rows: readonly number[];
}

/** A sample's calls at the variants where the founders have both alleles. */
export interface Heterozygosity {
  readonly calls: number;
  readonly rate: number;
  /** The inbreeding coefficient: 1 less the heterozygous calls over the number expected. */
  readonly f: number;
}

/** A value that cannot be worked out is NaN. */
export interface SampleStats {
  readonly sample: Sample;
  /** Y counts for males only. */
  readonly missingRate: number;
  readonly autosomes: Heterozygosity;
  readonly x: Heterozygosity;
  readonly yCallRate: number;
}

/** Adds up each sample's calls. Variants fall into four sets, of which `other` is MT and those with one allele. */
export class SampleMeter {
  private readonly counters: Record<"autosome" | "x" | "y" | "other", SampleCounter>;

  constructor(private readonly samples: readonly Sample[]) {
    const counter = (): SampleCounter => new SampleCounter(samples.length);
    this.counters = { autosome: counter(), x: counter(), y: counter(), other: counter() };
  }

  add({ batch, stats, rows }: MeasuredBatch): void {
    for (const row of rows) {
      const { inheritance, expectedHetRate } = stats[row]!;
      if (inheritance === "y") this.counters.y.add(batch.calls, row);
      else if (inheritance === "mt" || !(expectedHetRate > 0)) this.counters.other.add(batch.calls, row);
      else this.counters[inheritance].add(batch.calls, row, expectedHetRate);
    }
  }

  results(): SampleStats[] {
    const { autosome, x, y, other } = this.counters;
    const [ofAutosomes, ofX] = [heterozygosityIn(autosome), heterozygosityIn(x)];
    const [missingY, missingOther] = [y.counts().missing, other.counts().missing];
    return this.samples.map((sample, at) => {
      const [autosomes, onX] = [ofAutosomes(at), ofX(at)];
      const yCalls = y.variants - missingY[at]!;
      const hasY = sexOf(sample) === Sex.male;
      const variants = autosome.variants + x.variants + other.variants + (hasY ? y.variants : 0);
      const calls = autosomes.calls + onX.calls + other.variants - missingOther[at]! + (hasY ? yCalls : 0);
      return { sample, missingRate: (variants - calls) / variants, autosomes, x: onX, yCallRate: yCalls / y.variants };
    });
  }
}

function heterozygosityIn(counter: SampleCounter): (sample: number) => Heterozygosity {
  const { hets, missing, missedWeights } = counter.counts();
  return (at) => {
    const calls = counter.variants - missing[at]!;
    const expected = counter.totalWeight - missedWeights[at]!;
    return { calls, rate: hets[at]! / calls, f: calls > 0 ? 1 - hets[at]! / expected : NaN };
  };
}

export async function measureSamples(
  samples: readonly Sample[],
  batches: AsyncIterable<MeasuredBatch>,
): Promise<SampleStats[]> {
  const meter = new SampleMeter(samples);
  for await (const measured of batches) meter.add(measured);
  return meter.results();
}

/** Tells whether a sample's heterozygosity lies more than so many standard deviations from the mean. */
export function hetOutliers(samples: readonly SampleStats[], deviations: number): (at: number) => boolean {
  const rates = samples.map(({ autosomes }) => autosomes.rate).filter(Number.isFinite);
  if (rates.length === 0) throw new DataError("--max-het-sd needs variants with two alleles on an autosome");
  const mean = sum(rates) / rates.length;
  const deviation = Math.sqrt(sum(rates.map((rate) => (rate - mean) ** 2)) / (rates.length - 1));
  return (at) => Math.abs(samples[at]!.autosomes.rate - mean) > deviations * deviation;
}
