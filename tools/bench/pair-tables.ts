import { readResult } from "./measure.ts";
import { columnOf } from "./workloads.ts";

const MIN_R2 = 0.2;
/** Both sides print six significant digits. */
const TOLERANCE = 2e-6;

/** A program's way to the table of pairs with r² > 0.2 within 1000 kb. */
export interface PairTable {
  readonly line: string;
  readonly file: string;
  readonly columns: readonly [first: string, second: string, r2: string];
}

export function ourPairs(prefix: string, threads: number, kernel?: string): PairTable {
  const file = `pairs-${kernel ?? "default"}.tsv`;
  const line = `ld-compute ${prefix}.bed --window-kb 1000 --min-r2 ${MIN_R2} --threads ${threads} -o ${file}`;
  return { line: kernel ? `LDPIPE_KERNEL=${kernel} ${line}` : line, file, columns: ["id_a", "id_b", "r2"] };
}

const plinkFlags = (prefix: string, threads: number): string =>
  `--bfile ${prefix} --ld-window-kb 1000 --ld-window-r2 ${MIN_R2} --threads ${threads} --memory 4000 --out pairs`;

export function plink1Pairs(prefix: string, threads: number): PairTable {
  // A wider --ld-window would only slow it down.
  const line = `plink1.9 --r2 --ld-window 1001 ${plinkFlags(prefix, threads)}`;
  return { line, file: "pairs.ld", columns: ["SNP_A", "SNP_B", "R2"] };
}

export function plink2Pairs(plink2: string, prefix: string, threads: number): PairTable {
  const line = `${plink2} --r2-unphased ${plinkFlags(prefix, threads)}`;
  return { line, file: "pairs.vcor", columns: ["ID_A", "ID_B", "UNPHASED_R2"] };
}

function r2ByPair({ file, columns }: PairTable): Map<string, number> {
  const table = readResult(file);
  const [first, second, r2] = columns.map((name) => columnOf(table, name));
  return new Map(first!.map((id, row) => [`${id} ${second![row]}`, Number(r2![row])]));
}

/** Fails unless all tables hold the same pairs with the same r². A pair at the threshold itself may fall either way. */
export function checkAgreement(reference: PairTable, others: readonly PairTable[]): void {
  const expected = r2ByPair(reference);
  if (expected.size === 0) throw new Error(`${reference.file} has no pairs`);
  for (const other of others) {
    const found = r2ByPair(other);
    for (const pair of new Set([...expected.keys(), ...found.keys()])) {
      if (Math.abs((expected.get(pair) ?? MIN_R2) - (found.get(pair) ?? MIN_R2)) <= TOLERANCE) continue;
      throw new Error(
        `r² of ${pair} is ${expected.get(pair)} in ${reference.file}, but ${found.get(pair)} in ${other.file}`,
      );
    }
  }
}
