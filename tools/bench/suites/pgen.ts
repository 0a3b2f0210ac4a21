import { statSync } from "node:fs";
import { join } from "node:path";
import { FOLDER, measure, readResult, shell } from "../measure.ts";
import { rounded, speedUp, type Result, type Settings } from "../results.ts";
import { columnOf } from "../workloads.ts";

const PLINK2 = "plink2 --memory 4000 --silent";
/** At most 1.5 times PLINK's time. */
const LEAST_SPEED = 0.667;
/** Variants are simulated once, and then repeated along the chromosome. */
const BLOCK_VARIANTS = 2000;

/** Each makes block.pgen. Linked variants of a real spectrum of frequencies use every kind of record. */
const STUDIES = {
  calls: `geno-sim --samples 50000 --variants ${BLOCK_VARIANTS} --missing-rate 0.002 -o sim
    ${PLINK2} --bfile sim --make-pgen --out block`,
  dosages: `${PLINK2} --seed 1 --dummy 20000 ${BLOCK_VARIANTS} 0.002 acgt dosage-freq=0.5 --make-pgen --out block`,
};

function sizeOf(name: string): number {
  return statSync(join(FOLDER, name)).size;
}

/** Makes big.pgen, and gives its size. */
function makeGigabyte(recipe: string): string {
  shell(recipe);
  shell(`
    rm -f blocks.txt
    for k in $(seq ${Math.ceil(1e9 / sizeOf("block.pgen"))}); do
      awk -v OFS='\\t' -v k=$k '!/^#/ { $1 = 1; $2 = k * ${BLOCK_VARIANTS} + ++n; $3 = "v" $2 } 1' block.pvar > block$k.pvar
      ln -sf block.pgen block$k.pgen; ln -sf block.psam block$k.psam; echo block$k >> blocks.txt
    done
    ${PLINK2} --pmerge-list blocks.txt --out big
    awk 'BEGIN { print "id a1 weight" } !/^#/ { print $3, $5, (rand() - 0.5) / 100 }' big.pvar > weights.txt
    awk 'NR == 1 { print "#FID IID y"; has = $1 == "#FID"; next } { print has ? $1 : 0, has ? $2 : $1, rand() }' big.psam > trait.txt
  `);
  return `${rounded(sizeOf("big.pgen") / 1e9)} GB`;
}

function checkAgreement(ourColumn: string, peerFile: string, peerColumn: string, tolerance: number): void {
  const theirs = columnOf(readResult(peerFile), peerColumn).filter((value) => value !== "NA");
  const ours = columnOf(readResult("ours.tsv"), ourColumn);
  if (ours.length !== theirs.length || theirs.some((value, at) => !(Math.abs(+value - +ours[at]!) <= tolerance))) {
    throw new Error(`${ourColumn} differs from ${peerColumn} in ${peerFile}`);
  }
}

interface Task {
  readonly work: string;
  readonly ours: string;
  readonly peer: string;
  readonly check: () => unknown;
}

const FREQUENCIES: Task = {
  work: "frequencies",
  ours: "geno-qc big.pgen --report variants -o ours.tsv",
  peer: "--freq --geno-counts --missing variant-only --hardy",
  check: () => checkAgreement("af", "peer.afreq", "ALT_FREQS", 1e-5),
};

const TASKS: Record<keyof typeof STUDIES, readonly Task[]> = {
  calls: [
    {
      work: "to .bed",
      ours: "vcf2bed big.pgen -o ours",
      peer: "--make-bed",
      check: () => shell("cmp {ours,peer}.bed"),
    },
    FREQUENCIES,
  ],
  dosages: [
    FREQUENCIES,
    {
      work: "one score",
      ours: "prs-score big.pgen --weights weights.txt -o ours.tsv",
      peer: "--score weights.txt header cols=scoresums",
      check: () => checkAgreement("score", "peer.sscore", "SCORE1_SUM", 1e-4),
    },
    {
      work: "linear tests",
      ours: "gwas-assoc big.pgen --pheno trait.txt -o ours.tsv",
      peer: "--pheno trait.txt --pheno-name y --glm allow-no-covars omit-ref",
      check: () => checkAgreement("z", "peer.y.glm.linear", "T_STAT", 1e-3),
    },
  ],
};

/** Work on a gigabyte of .pgen that is mostly reading it, against Debian's PLINK 2. */
export function* pgen({ runs }: Settings): Generator<Result> {
  for (const study of ["calls", "dosages"] as const) {
    const size = makeGigabyte(STUDIES[study]);
    for (const { work, ours, peer, check } of TASKS[study]) {
      for (const threads of [1, 2]) {
        const lines = {
          ours: `${ours} --threads ${threads}`,
          peer: `${PLINK2} --pfile big ${peer} --threads ${threads} --out peer`,
        };
        const costs = measure(lines, runs);
        check();
        const name = `.pgen of ${study} (${size}), ${work}, ${threads === 1 ? "one thread" : "two threads"}`;
        yield speedUp(name, costs.ours, "PLINK 2", costs.peer, LEAST_SPEED);
      }
    }
    shell("rm -f big.* block* ours.bed peer.bed");
  }
}
