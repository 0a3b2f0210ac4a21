import { VARIANT_COLUMNS } from "@ldpipe/genome";
import type { Sample } from "@ldpipe/genotypes";
import { TableWriter, type Column, type Job, type TableTarget } from "@ldpipe/io";
import type { SimulatedTraits } from "@ldpipe/simulate";

const BATCH_ROWS = 4096;

export interface Named {
  readonly name: string;
  readonly values: Float64Array;
}

async function writeRows<Row>(
  job: Job,
  target: TableTarget,
  columns: readonly Column<Row>[],
  rows: readonly Row[],
): Promise<void> {
  const table = new TableWriter(job, target, columns);
  for (let first = 0; first < rows.length; first += BATCH_ROWS)
    await table.write(rows.slice(first, first + BATCH_ROWS));
}

export function writeBySample(
  job: Job,
  target: TableTarget,
  samples: readonly Sample[],
  named: readonly Named[],
): Promise<void> {
  const columns: Column<number>[] = [
    { name: "fid", value: (at) => samples[at]!.fid },
    { name: "iid", value: (at) => samples[at]!.iid },
    ...named.map(({ name, values }) => ({ name, value: (at: number) => values[at] })),
  ];
  return writeRows(job, target, columns, [...samples.keys()]);
}

export function writeEffects(job: Job, target: TableTarget, { traits, effects }: SimulatedTraits): Promise<void> {
  type Effect = (typeof effects)[number];
  const columns: Column<Effect>[] = [
    ...VARIANT_COLUMNS.map((name) => ({ name, value: ({ variant }: Effect) => variant[name], exact: true })),
    { name: "af", value: ({ af }) => af },
    ...traits.map(({ name }, at) => ({
      name: traits.length > 1 ? `weight_${name}` : "weight",
      value: ({ weights }: Effect) => weights[at],
    })),
  ];
  return writeRows(job, target, columns, effects);
}

/** One column from those of cohorts, each of which has values for its own samples alone. */
export function joinCohorts(columns: readonly Float64Array[]): Float64Array {
  return columns[0]!.map((_, at) => columns.find((column) => !Number.isNaN(column[at]))?.[at] ?? NaN);
}
