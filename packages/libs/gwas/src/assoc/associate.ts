import type { Variant } from "@ldpipe/genome";
import type { GenotypeSource } from "@ldpipe/genotypes";
import { counted, type Job, type Report, type TableTarget } from "@ldpipe/io";
import { Adjuster } from "./adjust.ts";
import { PValueHistogram, reportInflation, Stretches } from "./inflation.ts";
import { TestTables } from "./output.ts";
import { modelOf, planTests, type Study } from "./plan.ts";
import { rowsOf, type TestedBatch, type TestRow } from "./results.ts";
import { scanVariants } from "./scan.ts";
import { Spool } from "./scratch.ts";

/** Tests every variant against every phenotype, and writes the results. With `adjust`, they wait on disk for the last. */
export async function associate(
  job: Job,
  source: GenotypeSource,
  study: Study,
  { target, adjust, isShard = false }: { target: TableTarget; adjust: boolean; isShard?: boolean },
): Promise<void> {
  const plan = planTests(source.header.samples, study, job.report);
  const batches = scanVariants(source, plan, job.threads);
  const account = new Account(study, job.report);
  if (!adjust) {
    const tables = new TestTables(job, target, study);
    for await (const batch of batches) await tables.write(account.take(batch));
    return account.close(undefined, isShard);
  }
  const adjusters: Adjuster[] = [];
  const tables = new TestTables(job, target, study, adjusters);
  const spool = new Spool<TestedBatch>(job);
  const logPs = study.phenotypes.map((): number[] => []);
  for await (const batch of batches) {
    for (const { place, logP } of account.take(batch)) logPs[place]!.push(logP);
    spool.append(batch);
  }
  for (const list of logPs.splice(0)) adjusters.push(new Adjuster(list));
  for (const batch of spool.values()) await tables.write(rowsOf(batch));
  account.close(adjusters);
}

/** Tells the report what became of each test. */
class Account {
  private readonly histograms: readonly PValueHistogram[];
  private readonly firths: number[];
  private readonly stretches = new Stretches();

  constructor(
    private readonly study: Study,
    private readonly report: Report,
  ) {
    this.histograms = study.phenotypes.map(() => new PValueHistogram());
    this.firths = study.phenotypes.map(() => 0);
  }

  take(batch: TestedBatch): TestRow[] {
    const { report, histograms, firths } = this;
    for (const variant of batch.variants) this.stretches.add(variant);
    // With several phenotypes, a variant may fail for one and not for another.
    const unit = histograms.length > 1 ? "test" : "variant";
    if (unit === "test") report.read(unit, batch.variants.length * histograms.length);
    const rows = rowsOf(batch, (variant: Variant, why) => {
      report.drop(unit, why, variant);
      if (why === "not_converged") report.warn("some regressions do not converge, and have no row; see --dropped");
    });
    for (const { place, logP, model } of rows) {
      histograms[place]!.add(logP);
      if (model === "firth") firths[place]!++;
    }
    return rows;
  }

  /** A shard can speak only of its own tests. */
  close(adjusters?: readonly Adjuster[], isShard = false): void {
    const { report, study } = this;
    study.phenotypes.forEach((phenotype, place) => {
      const { name } = phenotype;
      const [histogram, firths] = [this.histograms[place]!, this.firths[place]!];
      const subject = isShard ? `${name} in this shard` : name;
      if (histogram.tests === 0) return report.warn(`no variant could be tested against ${subject}`);
      if (firths > 0 && modelOf(phenotype, study) === "logistic") {
        report.note(`${name}: Firth regression for ${counted(firths, "variant")} where logistic has no solution`);
      }
      const lambda = adjusters?.[place]!.lambda ?? histogram.inflation();
      reportInflation(subject, lambda, histogram.tests, this.stretches.count, report);
    });
  }
}
