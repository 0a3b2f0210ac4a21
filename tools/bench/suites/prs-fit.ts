import { measure, shell, type Cost } from "../measure.ts";
import { peakMemory, rounded, speedUp, type Result, type Settings } from "../results.ts";

const MILLION = 1_000_000;
const CHROMOSOMES = 20;

/** A store of 250 pairs a variant, and a study of other samples. */
function makeStudy(name: string, chromosomes: number): void {
  const variants = (MILLION / CHROMOSOMES) * chromosomes;
  shell(`
    geno-sim --samples 4000 --variants ${variants} --chroms ${chromosomes} --seed 21 -o ${name}
    awk 'NR <= 500 { print $1, $2 }' ${name}.fam > ${name}.panel
    ld-compute ${name}.bed --keep ${name}.panel --window-kb 250 -o ${name}.zarr --force
    pheno-sim ${name}.bed --h2 ${(0.8 * variants) / MILLION} --causal 200 -o ${name}.pheno
    gwas-assoc ${name}.bed --remove ${name}.panel --pheno ${name}.pheno -o ${name}.tsv
  `);
}

function timesAsLong(work: string, cost: Cost, baseName: string, base: Cost, atMost: number): Result {
  const measured = `${rounded(cost.cpuSeconds)} s of CPU against ${rounded(base.cpuSeconds)} s`;
  return { work, measured, figure: cost.cpuSeconds / base.cpuSeconds, unit: `× ${baseName}`, atMost };
}

/** Height on chromosome 22, from the peers' data in $LDPIPE_SHARED, against the viprs_fit that $VIPRS_FIT names. */
function* chromosome22(runs: number): Generator<Result> {
  const gwas = '"$LDPIPE_SHARED"/data/chr22/ukb_height_chr22.fastGWA.gz';
  shell(`
    rm -rf chr22-ld && mkdir chr22-ld
    python3 -m zipfile -e "$LDPIPE_SHARED"/golden/stores/chr22_block_int8.zip chr22-ld/chr_22
  `);
  const ours = `prs-fit ${gwas} --ld chr22-ld/chr_22 --threads 1 -o weights.tsv`;
  const peer = `"$VIPRS_FIT" -l chr22-ld/chr_22 -s ${gwas} --sumstats-format fastgwa --output-dir viprs-out`;
  const costs = measure({ viprs: `${ours} --method viprs`, gibbs: ours, peer }, runs);
  yield speedUp("prs-fit --method viprs, chr22", costs.viprs, "viprs_fit", costs.peer, 3);
  yield timesAsLong("prs-fit, chr22", costs.gibbs, "--method viprs", costs.viprs, 5);
}

/** Speed and memory of fits. The large ones run once. */
export function* prsFit({ runs }: Settings): Generator<Result> {
  if (process.env.VIPRS_FIT && process.env.LDPIPE_SHARED) yield* chromosome22(runs);
  else console.error("prs-fit is not compared with viprs_fit: set VIPRS_FIT and LDPIPE_SHARED");

  makeStudy("prs-tenth", CHROMOSOMES / 10);
  makeStudy("prs-whole", CHROMOSOMES);
  const fit = (name: string): string => `prs-fit ${name}.tsv --ld ${name}.zarr -o weights.tsv`;
  const lines = { tenth: fit("prs-tenth"), gibbs: fit("prs-whole"), viprs: `${fit("prs-whole")} --method viprs` };
  const { tenth, gibbs, viprs } = measure(lines, 1);
  yield peakMemory("prs-fit, a million variants", gibbs, 1500);
  yield peakMemory("prs-fit --method viprs, a million variants", viprs, 1500);
  yield timesAsLong("prs-fit, a million variants", gibbs, "--method viprs", viprs, 5);
  yield timesAsLong("prs-fit, a million variants", gibbs, "a tenth of them", tenth, 12);
}
