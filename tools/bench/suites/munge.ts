import { measure, shell } from "../measure.ts";
import { peakMemory, rounded, type Result, type Settings } from "../results.ts";

const ROWS = 10_000_000;

/** fastGWA's columns, with six digits a number. p is within 1% of the normal tails, by Börjesson and Sundberg's formula. */
const WRITE_STUDY = `BEGIN {
  srand(1); print "CHR\\tSNP\\tPOS\\tA1\\tA2\\tN\\tAF1\\tBETA\\tSE\\tP"
  for (i = 0; i < ${ROWS}; i++) {
    z = sqrt(-2 * log(1 - rand())); z *= cos(6.283185 * rand()); size = z < 0 ? -z : z
    p = 0.797885 * exp(-z * z / 2) / (0.661 * size + 0.339 * sqrt(z * z + 5.51))
    af = 0.01 + 0.98 * rand(); se = 0.001 / sqrt(af * (1 - af))
    printf "%d\\trs%d\\t%d\\t%s\\t%d\\t%g\\t%g\\t%g\\t%g\\n", 1 + i / 500000, 1e6 + 17 * i, 300 * (i % 500000 + 1),
      rand() < 0.5 ? "A\\tG" : "C\\tT", 440000 + 15000 * rand(), af, z * se, se, (p > 1 ? 1 : p)
  }
}`;

/** A gzipped study to an ldpipe table, against the least that reading it can cost. */
export function* munge({ runs }: Settings): Generator<Result> {
  shell(`awk '${WRITE_STUDY}' | gzip -1 > study.gz`);
  const check = `NR > 1 { rows++; if (($10 - $8 / $9) ^ 2 > 1e-8) exit 1 } END { if (rows != ${ROWS}) exit 1 }`;
  shell(`gwas-munge study.gz | awk '${check}'`);
  const { ours, floor } = measure(
    { ours: "gwas-munge study.gz > /dev/null", floor: "zcat study.gz | awk '{print $1}' > /dev/null" },
    runs,
  );
  const work = "Munging 10 million rows";
  yield {
    work,
    measured: `${rounded(ours.seconds)} s against ${rounded(floor.seconds)} s; ${rounded(ours.cpuSeconds / floor.cpuSeconds)}× by CPU time`,
    figure: ours.seconds / floor.seconds,
    unit: "× the time of zcat and awk",
    atMost: 5,
  };
  yield peakMemory(work, ours, 300);
}
