import type { GenotypeSource } from "@ldpipe/genotypes";
import type { Job } from "@ldpipe/io";
import type { PairResult, PassSettings, RowResult } from "@ldpipe/kernels";
import { Budget } from "./budget.ts";
import { passSettings, requireEnoughSamples } from "./options.ts";
import { Planner, type Plan, type PlanOptions } from "./planner.ts";
import { threadsFor, type Started } from "./threads.ts";

type ResultOf<Output> = Output extends { form: "rows" } ? RowResult : PairResult;

/** Plans and runs the passes of a source, and yields their results in order. It works only a little ahead of its reader. */
export async function* runPasses<Output extends PassSettings["output"]>(
  job: Job,
  source: GenotypeSource,
  options: PlanOptions,
  output: Output,
): AsyncGenerator<{ plan: Plan; result: ResultOf<Output> }> {
  requireEnoughSamples(source, options);
  const settings = passSettings(source.header.samples.length, options, output);
  const budget = new Budget(settings, job.threads, options.memory);
  const threads = threadsFor(settings, budget.threads, options.borrowsValues ?? false);
  const running: { plan: Plan; started: Started }[] = [];

  const takeOldest = async (): Promise<{ plan: Plan; result: ResultOf<Output> }> => {
    const { plan, started } = running.shift()!;
    const result = (await started.finish()) as ResultOf<Output>;
    plan.release();
    if (options.held) plan.requireRoom(options.held());
    return { plan, result };
  };

  try {
    for await (const plan of new Planner(source, job.report, settings, budget, options, threads.sharesPages).plans()) {
      running.push({ plan, started: await threads.start(plan.pass) });
      while (running.length >= threads.passesAtOnce) yield await takeOldest();
    }
    while (running.length > 0) yield await takeOldest();
  } finally {
    for (const { started } of running) started.cancel();
    await threads.close();
  }
}
