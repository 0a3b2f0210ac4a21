import type { GenotypeOptions } from "@ldpipe/genome";
import { openGenotypes, type GenotypeBatch, type GenotypeNeeds, type GenotypeSource } from "@ldpipe/genotypes";
import { Report, type Job } from "@ldpipe/io";
import type { BatchSpool } from "./spool.ts";

/**
 * Genotypes that can be read several times. Files are opened again for each survey. A pipe is copied to a scratch file
 * during the first. Either way the job's report hears of each variant once.
 */
export class Passes {
  private spool: BatchSpool | undefined;

  private constructor(
    private readonly job: Job,
    readonly source: GenotypeSource,
    private readonly reopen: ((job: Job) => Promise<GenotypeSource>) | undefined,
  ) {}

  /** Call it before the job opens anything else. Surveys get only `surveyNeeds`. */
  static async open(
    job: Job,
    paths: readonly string[],
    options: GenotypeOptions,
    { needs, surveyNeeds }: Record<"needs" | "surveyNeeds", GenotypeNeeds>,
  ): Promise<Passes> {
    const source = await openGenotypes(job, paths, options, needs);
    const reopen = (side: Job): Promise<GenotypeSource> => openGenotypes(side, paths, options, surveyNeeds);
    return new Passes(job, source, job.canRepeat ? reopen : undefined);
  }

  /** A pass before the last. `use` must read every batch. */
  async survey<Result>(use: (batches: AsyncIterable<GenotypeBatch>) => Promise<Result>): Promise<Result> {
    const { job, reopen } = this;
    if (reopen) {
      const progress = (summary: () => string): void => job.report.listener.progress?.(() => `surveying: ${summary()}`);
      const side = job.sideJob(new Report({ progress }));
      return side.run(async () => use((await reopen(side)).batches()));
    }
    if (this.spool) return use(this.spool.read());
    const { BatchSpool } = await import("./spool.ts");
    this.spool = new BatchSpool(job);
    return use(this.spool.copying(this.source.batches()));
  }

  last(): AsyncIterable<GenotypeBatch> {
    return this.spool?.read() ?? this.source.batches();
  }
}
