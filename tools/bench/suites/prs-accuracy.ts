import { readResult, shell } from "../measure.ts";
import { rounded, type Result } from "../results.ts";
import { columnOf } from "../workloads.ts";

const SEEDS = [11, 12, 13];
const CAUSAL = [0.001, 0.01, 0.1];
const VARIANTS = 10_000;
const H2 = 0.2;
/** Disjoint runs of samples, each with its last line in the .fam. */
const SAMPLES = { gwas: 10_000, panel: 12_000, test: 14_000 };
const STORES = { windowed: "--window-kb 500", block: "--estimator block --window 1000" };

/** Each column of weights that these flags give is one setting of viprs. */
const VIPRS = {
  plain: "",
  ridge: "--lambda-min infer",
  ridges: "--lambda-min 0.3,0.1,0.03 --all-models",
  grid: "--grid --lambda-min infer --select average --all-models",
};
const DEFAULT = "score_default";

/** For each score, its mean R² with the true genetic value on each architecture. */
type Accuracies = Map<string, number[]>;

function makeCohort(seed: number): void {
  const { gwas, panel, test } = SAMPLES;
  shell(`
    geno-sim --samples ${test} --variants ${VARIANTS} --seed ${seed} -o prs
    awk '{ print $1, $2 > ("prs." (NR <= ${gwas} ? "gwas" : NR <= ${panel} ? "panel" : "test")) }' prs.fam
    vcf2bed prs.bed --keep prs.test -o prs-test
  `);
  for (const [name, flags] of Object.entries(STORES))
    shell(`ld-compute prs.bed --keep prs.panel ${flags} -o prs-${name}.zarr --force`);
}

/** Simulates a trait and its association study, and gives the test samples' genetic values. */
function makeTrait(causal: number, seed: number): number[] {
  shell(`
    pheno-sim prs.bed --h2 ${H2} --causal ${causal} --seed ${seed} --genetic-values prs-truth.tsv -o prs-pheno.tsv
    gwas-assoc prs.bed --keep prs.gwas --pheno prs-pheno.tsv -o prs.tsv
  `);
  return columnOf(readResult("prs-truth.tsv"), "genetic_value").slice(SAMPLES.panel).map(Number);
}

/** The table of the test samples' scores under every setting. */
function scoreSettings(store: string): string {
  const fits = [["default", ""], ...Object.entries(VIPRS).map(([name, flags]) => [name, `--method viprs ${flags}`])];
  const lines = fits.map(([name, flags]) => `prs.tsv --ld prs-${store}.zarr ${flags} -o ${name}.tsv`);
  shell(`printf '%s\\n' '${lines.join("' '")}' | xargs -L 1 -P 2 prs-fit`);
  return shell(`prs-score prs-test.bed --weights ${fits.map(([name]) => `${name}.tsv`).join(",")}`);
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}

function squaredCorrelation(x: readonly number[], y: readonly number[]): number {
  const covariance = (a: readonly number[], b: readonly number[]): number =>
    mean(a.map((value, at) => value * b[at]!)) - mean(a) * mean(b);
  return covariance(x, y) ** 2 / (covariance(x, x) * covariance(y, y));
}

function* compare(store: string, accuracies: Accuracies): Generator<Result> {
  const own = accuracies.get(DEFAULT)!;
  const against = (work: string, of: (values: number[]) => number, atLeast: number): Result => {
    const rivals = [...accuracies].filter(([name]) => name !== DEFAULT);
    const [name, best] = rivals.reduce((top, rival) => (of(rival[1]) > of(top[1]) ? rival : top));
    const measured = `R² ${rounded(of(own))} against ${rounded(of(best))} (${name.replace("score_", "")})`;
    const figure = 100 * (of(own) / of(best) - 1);
    return { work: `prs-fit accuracy, ${store} LD, ${work}`, figure, unit: "% above viprs", atLeast, measured };
  };
  yield against("mean", mean, 3);
  for (const [at, causal] of CAUSAL.entries()) yield against(`${100 * causal}% causal`, (values) => values[at]!, -1);
}

/** The default against the best setting of viprs, which is chosen anew for each row and with hindsight. */
export function* prsAccuracy(): Generator<Result> {
  const byStore = new Map(Object.keys(STORES).map((store): [string, Accuracies] => [store, new Map()]));
  for (const seed of SEEDS) {
    makeCohort(seed);
    CAUSAL.forEach((causal, architecture) => {
      const truth = makeTrait(causal, 100 * seed + architecture);
      for (const [store, accuracies] of byStore) {
        const scores = scoreSettings(store);
        for (const name of scores.slice(0, scores.indexOf("\n")).match(/score_\S+/g)!) {
          const means = accuracies.get(name) ?? CAUSAL.map(() => 0);
          means[architecture]! += squaredCorrelation(columnOf(scores, name).map(Number), truth) / SEEDS.length;
          accuracies.set(name, means);
        }
      }
    });
  }
  for (const [store, accuracies] of byStore) yield* compare(store, accuracies);
}
