import { availableKernels } from "@ldpipe/kernels";
import { measure, readResult, shell } from "../measure.ts";
import { speedUp, type Result, type Settings } from "../results.ts";
import { columnOf, workload } from "../workloads.ts";

/** Both print six digits, of scores that are about 1 in size. */
const TOLERANCE = 2e-5;

const CASES = [
  [1, "B", 1],
  [1, "C", 2],
  [20, "B", 1],
  [20, "C", 2],
] as const;

function makeWeights(prefix: string, scores: number): void {
  shell(`
    awk 'NR == 1 { printf "id a1"; for (k = 1; k <= ${scores}; k++) printf " weight_" k; print "" }
      { printf "%s %s", $2, $5; for (k = 1; k <= ${scores}; k++) printf " %g", (rand() - 0.5) / 50; print "" }' ${prefix}.bim > weights.txt
  `);
}

function checkAgreement(ourFile: string, score: number): void {
  const ours = columnOf(readResult(ourFile), `score_${score}`);
  const theirs = columnOf(readResult("peer.sscore"), `weight_${score}_SUM`);
  const differing = theirs.filter((sum, at) => !(Math.abs(Number(sum) - Number(ours[at])) <= TOLERANCE));
  if (differing.length > 0 || ours.length !== theirs.length) {
    throw new Error(`${ourFile} differs from PLINK 2 in ${differing.length} of ${theirs.length} scores`);
  }
}

/** Scores of 50,000 samples at 10,000 variants, against plink2 --score. */
export function* score({ runs, plink2 = "plink2" }: Settings): Generator<Result> {
  const [fastest = "wasm"] = availableKernels();
  for (const [scores, data, threads] of CASES) {
    const prefix = workload(data);
    makeWeights(prefix, scores);
    const kernels = [...new Set(threads === 1 ? [fastest, "wasm"] : [fastest])];
    const ours = (kernel: string): string =>
      `LDPIPE_KERNEL=${kernel} prs-score ${prefix}.bed --weights weights.txt --threads ${threads} -o ${kernel}.tsv`;
    const columns = `cols=scoresums --score-col-nums ${scores === 1 ? 3 : `3-${scores + 2}`}`;
    const lines: Record<string, string> = {
      peer: `${plink2} --bfile ${prefix} --score weights.txt header-read ${columns} --threads ${threads} --memory 2000 --out peer`,
      ...Object.fromEntries(kernels.map((kernel) => [kernel, ours(kernel)])),
    };
    const costs = measure(lines, runs);
    for (const kernel of kernels) {
      checkAgreement(`${kernel}.tsv`, scores);
      const work = `${scores === 1 ? "1 score" : `${scores} scores`}, ${data}, ${kernel}${threads > 1 ? ", two threads" : ""}`;
      yield speedUp(work, costs[kernel]!, "PLINK 2", costs.peer!, kernel === fastest ? 1 : undefined);
    }
  }
}
