import type { GenotypeSource, Sample } from "@ldpipe/genotypes";
import type { Job, Shard, TableFormat, TableTarget } from "@ldpipe/io";
import { KinshipLines, PairField, type LineParts } from "@ldpipe/kernels";
import type { PanelOptions } from "../panel/panel.ts";
import { laterPairs, readForPairs, ROUNDING } from "./pairs.ts";
import { shardRows } from "./shard.ts";

const KING_VALUES = ["hethet", "ibs0", "kinship"];
const IBS_VALUES = ["ibs", "concordance"];

export interface KinshipOptions extends PanelOptions {
  /** Adds the columns ibs and concordance. */
  readonly ibs?: boolean;
  readonly minKinship?: number;
  readonly minIbs?: number;
  readonly shard?: Shard;
}

/** Writes each pair of samples once, in the order of the first and then the second. */
export async function writeKinship(
  job: Job,
  source: GenotypeSource,
  { path, format }: TableTarget,
  options: KinshipOptions,
): Promise<void> {
  const { minKinship = -Infinity, minIbs = -Infinity } = options;
  const ibs = options.ibs || options.minIbs !== undefined;
  const output = job.output(path, { table: format });
  const panel = await readForPairs(job, source, options, !ibs || options.minKinship !== undefined);
  const { samples } = panel;
  const values = ibs ? [...KING_VALUES, ...IBS_VALUES] : KING_VALUES;
  if (format === "tsv") output.append(`${["fid_a", "iid_a", "fid_b", "iid_b", "n", ...values].join("\t")}\n`);
  const lines = new KinshipLines(lineParts(samples, values, format));
  const rows = shardRows(options.shard, samples.length, (a) => samples.length - 1 - a);
  const limits = { minKinship: minKinship - ROUNDING, minIbs: minIbs - ROUNDING };
  job.report.wrote("pair", 0);
  for await (const [a, parts] of laterPairs(panel, rows, limits)) {
    for (const pairs of parts) {
      for (const text of lines.format(a, pairs)) await output.write(text);
      job.report.wrote("pair", pairs.length / PairField.count);
    }
  }
}

function lineParts(samples: readonly Sample[], values: readonly string[], format: TableFormat): LineParts {
  if (format === "tsv") {
    const labels = samples.map((sample) => `${idCells(sample)}\t`).map((label) => [label, label] as const);
    return { labels, beforeValues: values.map(() => "\t"), noValue: "NA", end: "\n" };
  }
  const keyed = ({ fid, iid }: Sample, side: string): string =>
    `"fid_${side}":${JSON.stringify(fid)},"iid_${side}":${JSON.stringify(iid)},`;
  const labels = samples.map((sample) => [`{${keyed(sample, "a")}`, `${keyed(sample, "b")}"n":`] as const);
  return { labels, beforeValues: values.map((name) => `,"${name}":`), noValue: "null", end: "}\n" };
}

/** A sample's two IDs, as cells of a TSV row. */
export function idCells({ fid, iid }: Sample): string {
  return [fid, iid].map((id) => id.replace(/[\t\r\n]/g, " ") || "NA").join("\t");
}
