import type { GenotypeBatch, Sample } from "@ldpipe/genotypes";
import { DataError, type Report } from "@ldpipe/io";
import { sum } from "@ldpipe/stats";
import type { SampleStats } from "./sample-stats.ts";
import { sampleKeeper } from "./subset.ts";

/** The samples that are left. */
export class Roster {
  private readonly original: number;
  private picks: Uint32Array;

  constructor(
    public samples: readonly Sample[],
    private readonly file: string,
    private readonly report: Report,
  ) {
    this.original = samples.length;
    this.picks = new Uint32Array(samples.length).map((_, at) => at);
  }

  /** Drops each sample for which there is a reason. Keeping none is an error. */
  drop(reasonAt: (at: number) => string | false | undefined): void {
    const isKept = this.samples.map(({ iid }, at) => {
      const reason = reasonAt(at);
      if (reason) this.report.drop("sample", reason, { id: iid });
      return !reason;
    });
    this.samples = this.samples.filter((_, at) => isKept[at]);
    this.picks = this.picks.filter((_, at) => isKept[at]);
    if (this.picks.length === 0)
      throw new DataError(`no sample is left: ${this.report.summary()}`, { file: this.file });
  }

  /** Gives what narrows a batch of all the samples to those that are left now. */
  narrower(): (batch: GenotypeBatch) => GenotypeBatch {
    return sampleKeeper(this.original, this.picks);
  }
}

/** Tells whether a sample's heterozygosity lies more than so many standard deviations from the mean. */
export function hetOutliers(samples: readonly SampleStats[], deviations: number): (at: number) => boolean {
  const rates = samples.map(({ autosomes }) => autosomes.rate).filter(Number.isFinite);
  if (rates.length === 0) throw new DataError("--max-het-sd needs variants with two alleles on an autosome");
  const mean = sum(rates) / rates.length;
  const deviation = Math.sqrt(sum(rates.map((rate) => (rate - mean) ** 2)) / (rates.length - 1));
  return (at) => Math.abs(samples[at]!.autosomes.rate - mean) > deviations * deviation;
}
