import { TableWriter, type Column, type Job, type TableTarget } from "@ldpipe/io";
import type { ModelFit, PolygenicFit } from "@ldpipe/prs";

const BATCH_ROWS = 4096;
/** ELBOs are large numbers that differ by little. */
const ELBO_DECIMALS = 6;

const MODEL_COLUMNS: readonly Column<ModelFit>[] = [
  { name: "model", value: ({ model }) => model.name },
  { name: "chrom", value: ({ first }) => first.chrom },
  { name: "pos", value: ({ first }) => first.pos, exact: true },
  { name: "n_variants", value: ({ variants }) => variants, exact: true },
  { name: "pi", value: ({ fit }) => fit.pi },
  { name: "tau_beta", value: ({ fit }) => fit.tauBeta },
  { name: "sigma_epsilon", value: ({ fit }) => fit.sigmaEpsilon },
  { name: "lambda_min", value: ({ fit }) => fit.lambdaMin },
  { name: "p", value: ({ model }) => model.p },
  { name: "h2", value: ({ fit }) => fit.h2 },
  { name: "elbo", value: ({ fit }) => Number(fit.elbo?.toFixed(ELBO_DECIMALS)), exact: true },
  { name: "iterations", value: ({ fit }) => fit.iterations, exact: true },
  { name: "converged", value: ({ fit }) => Number(fit.converged), exact: true },
  { name: "validation", value: ({ validation }) => validation },
  { name: "share", value: ({ share }) => share },
];

export function modelTable(job: Job, target: TableTarget): TableWriter<ModelFit> {
  return new TableWriter(job, target, MODEL_COLUMNS);
}

export async function writeWeights(job: Job, target: TableTarget, fit: PolygenicFit, all: boolean): Promise<void> {
  const { variants, kept, weights, pips } = fit;
  const table = new TableWriter<number>(job, target, [
    { name: "chrom", value: (at) => variants[at]!.chrom },
    { name: "pos", value: (at) => variants[at]!.pos, exact: true },
    { name: "id", value: (at) => variants[at]!.id },
    { name: "a1", value: (at) => variants[at]!.a1 },
    { name: "a2", value: (at) => variants[at]!.a2 },
    { name: "weight", value: (at) => weights[at] },
    { name: "pip", value: (at) => pips?.[at] },
    ...(all ? fit.everyModel() : []).map((model) => ({
      name: `weight_${model.name}`,
      value: (at: number) => model.weights[at],
    })),
  ]);
  for (let from = 0; from < kept.length; from += BATCH_ROWS) await table.write(kept.subarray(from, from + BATCH_ROWS));
  job.report.wrote("weight", kept.length);
}
