import { availableKernels } from "@ldpipe/kernels";
import { measure, readResult, shell } from "../measure.ts";
import { speedUp, type Result, type Settings } from "../results.ts";
import { columnOf, workload } from "../workloads.ts";

const COMPONENTS = 10;
/** --pca approx stops after ten passes, so its eigenvalues are a little low and its components a little mixed. */
const EIGENVALUE_TOLERANCE = 0.01;
const LEAST_SHARE = 0.9;
/** With these set, OpenBLAS may run code for an older CPU. */
const BEST_BLAS = "env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE";

function componentsOf(file: string, prefix: string): number[][] {
  const table = readResult(file);
  return Array.from({ length: COMPONENTS }, (_, at) => columnOf(table, `${prefix}${at + 1}`).map(Number));
}

/** The eigenvalues must agree, and each of the peer's components must lie in the space of ours. */
function checkAgreement(kernel: string): void {
  const values = columnOf(readResult(`${kernel}.values.tsv`), "eigenvalue").map(Number);
  const peerValues = readResult("peer.eigenval").trim().split("\n").map(Number);
  const ours = componentsOf(`${kernel}.tsv`, "pc");
  componentsOf("peer.eigenvec", "PC").forEach((theirs, at) => {
    const products = ours.map((scores) => scores.reduce((sum, score, sample) => sum + score * theirs[sample]!, 0));
    const share = Math.hypot(...products) ** 2;
    if (!(share >= LEAST_SHARE && Math.abs(peerValues[at]! / values[at]! - 1) <= EIGENVALUE_TOLERANCE)) {
      throw new Error(`pc${at + 1} has the eigenvalue ${values[at]}, not ${peerValues[at]}, and ${share} of PLINK 2's`);
    }
  });
}

/** Ten components of 50,000 samples and 10,000 variants, against Debian's plink2 --pca approx on OpenBLAS. */
export function* pca({ runs }: Settings): Generator<Result> {
  shell(`[[ $(ldd /usr/lib/plink2/plink2-*) == *libopenblas* ]] ||
    { echo "install Debian's libopenblas0-pthread: the reference BLAS would be unfair to PLINK 2"; exit 1; }`);
  const [fastest = "wasm"] = availableKernels();
  const prefix = workload("B");
  for (const threads of [1, 2]) {
    const kernels = [...new Set(threads === 1 ? [fastest, "wasm"] : [fastest])];
    const ours = (kernel: string): string =>
      `LDPIPE_KERNEL=${kernel} geno-pca ${prefix}.bed --threads ${threads} --eigenvalues ${kernel}.values.tsv -o ${kernel}.tsv`;
    const peer = `${BEST_BLAS} plink2 --bfile ${prefix} --pca ${COMPONENTS} approx --seed 1 --memory 4000 --out peer`;
    const lines: Record<string, string> = Object.fromEntries(kernels.map((kernel) => [kernel, ours(kernel)]));
    const costs = measure<string>({ ...lines, peer: `${peer} --threads ${threads}` }, runs);
    for (const kernel of kernels) {
      checkAgreement(kernel);
      const work = `ten components, B, ${kernel}${threads > 1 ? ", two threads" : ""}`;
      yield speedUp(work, costs[kernel]!, "PLINK 2", costs.peer!, kernel === fastest ? 1 : undefined);
    }
  }
}
