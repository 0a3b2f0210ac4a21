import { availableKernels } from "@ldpipe/kernels";
import { measure, readResult, shell } from "../measure.ts";
import { peakMemory, speedUp, type Result, type Settings } from "../results.ts";
import { columnOf } from "../workloads.ts";

const COHORT = "--samples 10000 --variants 50000";
/** Low enough to leave pairs to compare, and no kinship lies exactly at it. */
const MIN_KINSHIP = 0.0442001;

const CASES = [
  { name: "10,000 × 50,000", flags: "", threads: [1, 2] },
  { name: "10,000 × 50,000 common, 1% missing", flags: "--min-maf 0.15 --missing-rate 0.01", threads: [2] },
];

function kinshipByPair(file: string, names: readonly [string, string, string]): Map<string, number> {
  const table = readResult(file);
  const [first = [], second = [], values = []] = names.map((name) => columnOf(table, name));
  return new Map(values.map((value, at) => [`${first[at]} ${second[at]}`, Number(value)]));
}

function checkAgreement(file: string): void {
  const ours = kinshipByPair(file, ["iid_a", "iid_b", "kinship"]);
  const theirs = kinshipByPair("peer.kin0", ["IID2", "IID1", "KINSHIP"]);
  const differing = [...theirs].filter(([pair, value]) => !(Math.abs(value - ours.get(pair)!) <= 1.01e-6));
  if (theirs.size === 0 || differing.length > 0 || ours.size !== theirs.size) {
    throw new Error(`${file} has ${ours.size} pairs, and differs in ${differing.length} of PLINK 2's ${theirs.size}`);
  }
}

/** KING-robust kinship of all pairs, of which the close ones are written, against Debian's plink2 --make-king-table. */
export function* kinship({ runs }: Settings): Generator<Result> {
  const [fastest = "wasm"] = availableKernels();
  for (const { name, flags, threads: counts } of CASES) {
    shell(`geno-sim ${COHORT} ${flags} -o kin`);
    for (const threads of counts) {
      const kernels = [...new Set(threads === 1 ? [fastest, "wasm"] : [fastest])];
      const ours = (kernel: string): string =>
        `LDPIPE_KERNEL=${kernel} geno-kin kin.bed --min-kinship ${MIN_KINSHIP} --threads ${threads} -o ${kernel}.tsv`;
      const peer = `plink2 --bfile kin --make-king-table --king-table-filter ${MIN_KINSHIP} --memory 4000 --out peer`;
      const lines: Record<string, string> = Object.fromEntries(kernels.map((kernel) => [kernel, ours(kernel)]));
      const costs = measure<string>({ ...lines, peer: `${peer} --threads ${threads}` }, runs);
      for (const kernel of kernels) {
        checkAgreement(`${kernel}.tsv`);
        const work = `kinship, ${name}, ${kernel}${threads > 1 ? ", two threads" : ""}`;
        yield speedUp(work, costs[kernel]!, "PLINK 2", costs.peer!, kernel === fastest ? 2 : undefined);
        if (threads === 1 && kernel === fastest) yield peakMemory(work, costs[kernel]!, 500);
      }
    }
  }
}
