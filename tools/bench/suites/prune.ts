import { measure, readResult, shell } from "../measure.ts";
import { speedUp, type Result, type Settings } from "../results.ts";
import { columnOf, workload } from "../workloads.ts";

/** The weaker the threshold, the fewer variants stay, and the less either program has to compare. */
const THRESHOLDS = [0.2, 0.5];
const PLINK_FLAGS = "--threads 1 --memory 4000";

/** Pruning within 1000 kb on one thread, against Debian's PLINK 2. */
export function* prune({ runs }: Settings): Generator<Result> {
  for (const name of ["A", "B"] as const) {
    const prefix = workload(name);
    for (const r2 of THRESHOLDS) {
      const costs = measure(
        {
          ours: `ld-prune ${prefix}.bed --window-kb 1000 --r2 ${r2} --threads 1 -o kept.tsv`,
          peer: `plink2 --bfile ${prefix} --indep-pairwise 1000kb ${r2} ${PLINK_FLAGS} --out peer`,
        },
        runs,
      );
      const kept = columnOf(readResult("kept.tsv"), "id").length;
      const peerKept = readResult("peer.prune.in").trim().split("\n").length;
      checkUnlinked(prefix, r2);
      const work = `pruning ${name} at r² ${r2}`;
      yield speedUp(work, costs.ours, "PLINK 2", costs.peer, 1);
      const measured = `${kept} against ${peerKept}`;
      yield { work: `${work}: variants kept`, figure: kept / peerKept, unit: "× PLINK 2", atLeast: 0.98, measured };
    }
  }
}

/** Fails if PLINK finds anything left to prune. */
function checkUnlinked(prefix: string, r2: number): void {
  shell(`cut -f3 kept.tsv > kept.txt`);
  shell(`plink2 --bfile ${prefix} --extract kept.txt --indep-pairwise 1000kb ${r2} ${PLINK_FLAGS} --out again`);
  if (readResult("again.prune.out") !== "") throw new Error(`pruning ${prefix} at r² ${r2} leaves linked variants`);
}
