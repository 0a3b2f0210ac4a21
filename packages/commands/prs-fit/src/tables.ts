import { VARIANT_COLUMNS, VariantLines, type Variant } from "@ldpipe/genome";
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
  const { variants, kept, weights, pips = new Float64Array(weights.length).fill(NaN) } = fit;
  const columns = [
    { name: "weight", values: weights },
    { name: "pip", values: pips },
    ...(all ? fit.everyModel() : []).map((model) => ({ name: `weight_${model.name}`, values: model.weights })),
  ];
  const write = (target.format === "tsv" ? tsvWriter : anyWriter)(job, target, variants, columns);
  for (let from = 0; from < kept.length; from += BATCH_ROWS) await write(kept.subarray(from, from + BATCH_ROWS));
  job.report.wrote("weight", kept.length);
}

/** Opens a table of variants and numbers, and gives the function that writes those at some places. */
type OpenWriter = (
  job: Job,
  target: TableTarget,
  variants: readonly Variant[],
  columns: readonly { readonly name: string; readonly values: Float64Array }[],
) => (places: Uint32Array) => Promise<void>;

const anyWriter: OpenWriter = (job, target, variants, columns) => {
  const table = new TableWriter<number>(job, target, [
    ...VARIANT_COLUMNS.map((name) => ({ name, value: (at: number) => variants[at]![name], exact: true })),
    ...columns.map(({ name, values }) => ({ name, value: (at: number) => values[at] })),
  ]);
  return (places) => table.write(places);
};

const tsvWriter: OpenWriter = (job, { path }, variants, columns) => {
  const output = job.output(path, { table: "tsv" });
  output.append(`${[...VARIANT_COLUMNS, ...columns.map(({ name }) => name)].join("\t")}\n`);
  const lines = new VariantLines(columns.map(() => "real"));
  return (places) => {
    const numbers = new Float64Array(places.length * columns.length);
    for (let row = 0, to = 0; row < places.length; row++) {
      const at = places[row]!;
      lines.add(variants[at]!);
      for (let column = 0; column < columns.length; column++) numbers[to++] = columns[column]!.values[at]!;
    }
    return output.write(lines.take(numbers));
  };
};
