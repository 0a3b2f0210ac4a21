import { measure, shell } from "../measure.ts";
import { rounded, type Result, type Settings } from "../results.ts";

/** Each .bed is a gigabyte. With few samples the time goes to the variants' text, and with many to their calls. */
const SHAPES = [
  [50_000, 80_000],
  [2504, 1_600_000],
] as const;

/** Ends with 1 unless the counts are equal, and the frequency, missing rate and p-value agree in their six digits. */
const COMPARE = String.raw`
  paste <(cut -f 6-11 ours.tsv) <(cut -f 5 peer.afreq) <(cut -f 5 peer.vmiss) <(cut -f 5-7 peer.gcount) <(cut -f 10 peer.hardy) |
  awk -F '\t' 'function far(a, b) { return a == "" || b == "" || (a - b) ^ 2 > (1.1e-5 * b) ^ 2 }
    NR > 1 && (far($1, $7) || far($2, $8) || $3 != $11 || $4 != $10 || $5 != $9 || far($6, $12)) { print; exit 1 }'`;

/** The report on variants, against the four reports of PLINK 2 that hold the same. */
export function* qc({ runs }: Settings): Generator<Result> {
  for (const [samples, variants] of SHAPES) {
    shell(`geno-sim --samples ${samples} --variants ${variants} --missing-rate 0.01 -o qc`);
    for (const threads of [1, 2]) {
      const { ours, peer } = measure(
        {
          ours: `geno-qc qc.bed --report variants --threads ${threads} -o ours.tsv`,
          peer: `plink2 --bfile qc --freq --missing --geno-counts --hardy --threads ${threads} --memory 4000 --out peer`,
        },
        runs,
      );
      shell(COMPARE);
      const byCpu = rounded(ours.cpuSeconds / peer.cpuSeconds);
      yield {
        work: `Variant report, ${samples} samples × ${variants} variants, ${threads === 1 ? "one thread" : "two threads"}`,
        measured: `${rounded(ours.seconds)} s against ${rounded(peer.seconds)} s; ${byCpu}× by CPU time`,
        figure: ours.seconds / peer.seconds,
        unit: "× PLINK 2's time",
        atMost: 1.5,
      };
    }
  }
  shell("rm qc.bed");
}
