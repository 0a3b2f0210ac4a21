import { TableWriter, type Column, type DroppedRecord, type Job, type TableTarget } from "@ldpipe/io";

interface Dropped {
  readonly unit: string;
  readonly reason: string;
  readonly record: DroppedRecord;
}

const COLUMNS: readonly Column<Dropped>[] = [
  { name: "chrom", value: ({ record }) => record.chrom },
  { name: "pos", value: ({ record }) => record.pos, exact: true },
  { name: "id", value: ({ record }) => record.id },
  { name: "a1", value: ({ record }) => record.a1 },
  { name: "a2", value: ({ record }) => record.a2 },
  { name: "reason", value: ({ reason }) => reason },
  { name: "kind", value: ({ unit }) => unit },
];

/** Writes what the job drops as the table of `--dropped`. */
export function listDropped(job: Job, target: TableTarget): void {
  const table = new TableWriter(job, target, COLUMNS);
  job.report.listener.drop = (unit, reason, record) => table.append({ unit, reason, record });
}
