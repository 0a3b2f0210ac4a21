import { availableKernels } from "@ldpipe/kernels";
import { measure, shell, type Cost } from "../measure.ts";
import { checkAgreement, ourPairs, plink1Pairs, plink2Pairs, type PairTable } from "../pair-tables.ts";
import { peakMemory, speedUp, type Result, type Settings } from "../results.ts";
import { workload, type WorkloadName } from "../workloads.ts";

type Targets = Readonly<Record<string, { readonly plink1?: number; readonly plink2?: number }>>;

const addOn = (plink1: number): Targets => ({ avx512: { plink1, plink2: 10 }, avx2: { plink1, plink2: 10 } });

/** By workload and kernel: how many times faster than each peer we should be. */
const TARGETS: readonly (readonly [WorkloadName, Targets])[] = [
  ["A", { ...addOn(30), wasm: { plink1: 10, plink2: 5 } }],
  ["B", { ...addOn(30), wasm: { plink1: 10, plink2: 5 } }],
  ["C", { ...addOn(14), wasm: { plink1: 5, plink2: 5 } }],
  ["D", { ...addOn(30), wasm: { plink2: 5 } }],
  ["E", { avx512: { plink2: 10 }, avx2: { plink2: 4 }, wasm: { plink2: 2.5 } }],
];

function race(tables: Record<string, PairTable>, runs: number): Record<string, Cost> {
  const lines = Object.fromEntries(Object.entries(tables).map(([name, { line }]) => [name, line]));
  // Replacing a file makes ext4 flush the new one, which would charge each program for the disk work of the last.
  const costs = measure(lines, runs, (name) => shell(`rm -f ${tables[name]!.file}; sync`));
  const [reference, ...others] = Object.values(tables);
  checkAgreement(reference!, others);
  return costs;
}

/** The table of r² > 0.2 on one thread, on every kernel that this machine runs. */
export function* pairs({ runs, plink2 }: Settings): Generator<Result> {
  for (const [name, targets] of TARGETS) {
    const prefix = workload(name);
    const kernels = availableKernels();
    const costs = race(
      {
        plink1: plink1Pairs(prefix, 1),
        ...(plink2 && { plink2: plink2Pairs(plink2, prefix, 1) }),
        ...Object.fromEntries(kernels.map((kernel) => [kernel, ourPairs(prefix, 1, kernel)])),
      },
      runs,
    );
    for (const kernel of kernels) {
      const [work, cost] = [`r² > 0.2, ${name}, ${kernel}`, costs[kernel]!];
      yield speedUp(work, cost, "PLINK 1.9", costs.plink1!, targets[kernel]?.plink1);
      if (costs.plink2) yield speedUp(work, cost, "PLINK 2", costs.plink2, targets[kernel]?.plink2);
      if (name === "A") yield peakMemory(work, cost, 400);
    }
  }
}

/** The same table on two threads, against the faster peer at hand. */
export function* threads({ runs, plink2 }: Settings): Generator<Result> {
  for (const name of ["A", "B"] as const) {
    const prefix = workload(name);
    const peer = plink2 ? plink2Pairs(plink2, prefix, 2) : plink1Pairs(prefix, 2);
    const costs = race({ peer, ours: ourPairs(prefix, 2) }, runs);
    yield speedUp(
      `r² > 0.2, ${name}, two threads`,
      costs.ours!,
      plink2 ? "PLINK 2" : "PLINK 1.9",
      costs.peer!,
      plink2 ? 10 : 30,
    );
  }
}
