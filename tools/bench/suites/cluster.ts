// The costs from which docs/cluster.md works out a biobank's run. Each is one run on one thread, and has no target.
import { measure, shell } from "../measure.ts";
import { rounded, type Result } from "../results.ts";

/** The variants in 1000 kb, where 3,000 Mb hold 20 million, and where they hold 1.2 million. */
const [DENSE, SPARSE] = [6667, 400];
const WIDE = { samples: 500_000, variants: 8000 };
const QC = "--max-sample-missing-rate 0.1 --max-missing-rate 0.05 --hwe 1e-6 --mac 20";

function pairsIn(variants: number, window: number): number {
  return (window - 1) * (variants - window / 2);
}

/** CPU time for each of `count` units, with start-up left in. `output` is weighed too. */
function cost(work: string, line: string, count: number, unit: string, output: string): Result {
  const { cpuSeconds, megabytes } = measure({ line: `${line} --threads 1` }, 1).line;
  const bytes = Number(shell(`du -cb ${output} | tail -n 1 | cut -f 1`));
  return {
    work: `${work}, ${count.toExponential(2)} ${unit}s`,
    measured: `${rounded(cpuSeconds)} CPU s, ${rounded(megabytes)} MB, ${bytes} bytes written`,
    figure: (1e9 * cpuSeconds) / count,
    unit: ` ns a ${unit}`,
  };
}

/** Weights for every variant of a .bim. */
function makeWeights(prefix: string): void {
  shell(
    `awk 'BEGIN { print "chrom pos id a1 a2 weight" } { print $1, $4, $2, $5, $6, rand() - 0.5 }' ${prefix}.bim > weights.txt`,
  );
}

/** What follows the number of samples, at the full number. */
function* wide(): Generator<Result> {
  const { samples, variants } = WIDE;
  const [calls, pairs] = [samples * variants, pairsIn(variants, DENSE)];
  const ld = `ld-compute many.bed --window ${DENSE} --force -o many.zarr`;
  const simulate = `geno-sim --samples ${samples} --variants ${variants} -o many`;
  shell(simulate);
  yield cost("ld-compute, 500,000 samples, complete", ld, pairs, "pair", "many.zarr");
  shell(`${simulate} --missing-rate 0.01`);
  yield cost("ld-compute, 500,000 samples, 1% missing", ld, pairs, "pair", "many.zarr");
  yield cost("geno-qc, 500,000 samples", `geno-qc many.bed ${QC} -o passed`, calls, "call", "passed.bed");
  makeWeights("many");
  yield cost("prs-score, 500,000 samples", "prs-score many.bed --weights weights.txt -o s.tsv", calls, "call", "s.tsv");
  shell(`awk -v OFS='\\t' '{ print $1, $2, NR == 1 ? "y" : $3 + 100 * rand() }' s.tsv > y.tsv`);
  yield cost("prs-eval", "prs-eval s.tsv --pheno y.tsv -o e.tsv", samples, "sample", "e.tsv");
  shell("rm -r many.* passed.*");
}

/** What starts from a store, and so does not depend on the number of samples. */
function* stored(variants: number, window: number): Generator<Result> {
  const [name, pairs] = [`${variants} variants, window ${window}`, pairsIn(variants, window)];
  shell(`
    geno-sim --samples 2000 --variants ${variants} -o few
    for k in 1 2; do ld-compute few.bed --window ${window} --shard $k/2 --force -o few.$k.zarr; done
    pheno-sim few.bed --h2 0.5 --causal 100 | gwas-assoc few.bed --pheno - -o few.gwas.tsv
    awk 'NR % 2000 == 0 { print $2 }' few.bim > few.hits
    awk -v OFS='\\t' 'NR % 100 == 0 { print $1, $4, $4 + 20000 }' few.bim > few.genes
  `);
  const genes = "annot-overlap few.zarr --candidates few.hits --features few.genes -o g.tsv";
  yield cost(`ld-zarr merge, ${name}`, "ld-zarr merge few.[12].zarr --force -o few.zarr", pairs, "pair", "few.zarr");
  yield cost(`ld-score, ${name}`, "ld-score few.zarr -o l.tsv", pairs, "pair", "l.tsv");
  yield cost(`annot-overlap, ${name}`, genes, pairs, "pair", "g.tsv");
  yield cost(`prs-fit, ${name}`, "prs-fit few.gwas.tsv --ld few.zarr -o w.tsv", pairs, "pair", "w.tsv");
  makeWeights("few");
  yield cost(`prs-score, ${name}`, "prs-score few.bed --weights weights.txt -o s.tsv", variants, "weight", "s.tsv");
  shell("rm -r few.*");
}

export function* cluster(): Generator<Result> {
  yield* wide();
  yield* stored(20_000, DENSE);
  yield* stored(200_000, SPARSE);
}
