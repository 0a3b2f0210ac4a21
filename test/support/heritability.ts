import { parseTable } from "./shell.ts";

/** The output of gwas-h2 as `{ parameter: { value, se } }`. */
export function parseParameters(text) {
  return Object.fromEntries(
    parseTable(text).map(({ parameter, value, se }) => [parameter, { value: Number(value), se: Number(se) }]),
  );
}

/** The mean of replicates' estimates, their spread, and the mean of the errors that they claim. */
export function summarise(estimates) {
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const centre = mean(estimates.map(({ value }) => value));
  const squares = mean(estimates.map(({ value }) => (value - centre) ** 2));
  return {
    mean: centre,
    spread: Math.sqrt((squares * estimates.length) / (estimates.length - 1)),
    se: mean(estimates.map(({ se }) => se)),
  };
}

/**
 * Simulates a cohort and pairs of correlated traits, tests every variant, and regresses each pair on the LD scores.
 * Each pair has its own seed: the traits of one run all share effects, so their errors would not average out.
 */
export async function replicate(box, { samples, variants, pairs, h2, rg, flags = "" }) {
  await box.ok(`
    geno-sim --samples ${samples} --variants ${variants} --chroms 4 --spacing 10000 --min-maf 0.05 -o sim
    ld-score sim.bed --window-kb 2000 -o sim.scores
    cut -f 2 <(echo iid; tr ' ' '\t' < sim.fam) > sim.pheno
    for pair in $(seq ${pairs}); do
      pheno-sim sim.bed --traits 2 --h2 ${h2} --rg ${rg} --causal 1 --seed $pair | cut -f 3,4 |
        sed "1s/pheno/pair$pair./g" | paste sim.pheno - > more.pheno
      mv more.pheno sim.pheno
    done
    gwas-assoc sim.bed --pheno sim.pheno -o '{pheno}.tsv'
  `);
  const results = [];
  for (let pair = 1; pair <= pairs; pair++) {
    const line = `gwas-h2 pair${pair}.1.tsv --rg pair${pair}.2.tsv --scores sim.scores --m-all ${flags}`;
    results.push(parseParameters(await box.ok(line)));
  }
  const over = (...names) => summarise(results.flatMap((result) => names.map((name) => result[name])));
  return {
    h2: over("h2", "h2_2"),
    intercept: over("intercept", "intercept_2"),
    rg: over("rg"),
    shared: over("gencov_intercept"),
  };
}
