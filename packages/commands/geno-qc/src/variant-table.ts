import type { VariantStats } from "@ldpipe/cohort";
import { SITE_COLUMNS, VariantLines } from "@ldpipe/genome";
import { TableWriter, type Column, type Job, type TableTarget } from "@ldpipe/io";
import { pCell } from "@ldpipe/stats";

const COLUMNS: readonly Column<VariantStats>[] = [
  ...SITE_COLUMNS,
  { name: "af", value: ({ af }) => af },
  { name: "missing", value: ({ missingRate }) => missingRate },
  { name: "n_hom_a1", value: ({ calls }) => calls.homA1, exact: true },
  { name: "n_het", value: ({ calls, haploidHets }) => calls.het - haploidHets, exact: true },
  { name: "n_hom_a2", value: ({ calls }) => calls.homA2, exact: true },
  { name: "hwe_p", value: ({ hweLogP }) => pCell(hweLogP) },
  { name: "n_het_haploid", value: ({ haploidHets }) => haploidHets, exact: true },
  { name: "info", value: ({ info }) => info },
];

/** The columns after the variant's own five, with `hwe_p` in two parts. */
const KINDS = ["real", "real", "count", "count", "count", "real", "negativePower", "count", "real"] as const;

/** Opens the report on variants. Numbers as text are much of the work on a small cohort, so a kernel writes TSV. */
export function variantWriter(job: Job, target: TableTarget): (rows: readonly VariantStats[]) => Promise<void> {
  if (target.format !== "tsv") {
    const table = new TableWriter(job, target, COLUMNS);
    return (rows) => table.write(rows);
  }
  const output = job.output(target.path, { table: target.format });
  output.append(`${COLUMNS.map(({ name }) => name).join("\t")}\n`);
  const lines = new VariantLines(KINDS);
  let numbers = new Float64Array(0);
  return (rows) => {
    const length = rows.length * KINDS.length;
    if (numbers.length < length) numbers = new Float64Array(length);
    rows.forEach((stats, row) => {
      lines.add(stats.variant);
      setNumbers(numbers, row * KINDS.length, stats);
    });
    return output.write(lines.take(numbers.subarray(0, length)));
  };
}

function setNumbers(numbers: Float64Array, at: number, stats: VariantStats): void {
  const { calls, haploidHets } = stats;
  const p = pCell(stats.hweLogP);
  numbers[at++] = stats.af;
  numbers[at++] = stats.missingRate;
  numbers[at++] = calls.homA1;
  numbers[at++] = calls.het - haploidHets;
  numbers[at++] = calls.homA2;
  numbers[at++] = typeof p === "string" ? Number(p.split("e-")[0]) : p;
  numbers[at++] = typeof p === "string" ? Number(p.split("e-")[1]) : 0;
  numbers[at++] = haploidHets;
  numbers[at] = stats.info;
}
