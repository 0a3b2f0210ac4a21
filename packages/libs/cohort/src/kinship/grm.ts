import type { GenotypeSource } from "@ldpipe/genotypes";
import type { Job, Shard } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";
import { Budget } from "../panel/budget.ts";
import { readPanel, type PanelOptions } from "../panel/panel.ts";
import { countVarying, relationshipRows, STRIPE_BYTES } from "./relationships.ts";
import { shardRows } from "./shard.ts";
import { idCells } from "./table.ts";

/** Writes the relationship matrix as GCTA does: its lower triangle in float32, the variants behind each entry, and IDs. */
export async function writeGrm(
  job: Job,
  source: GenotypeSource,
  prefix: string,
  options: PanelOptions & { readonly shard?: Shard },
): Promise<void> {
  const open = (suffix: string) => job.output(`${prefix.replace(/\.grm(\.bin)?$/, "")}.grm.${suffix}`);
  const [matrix, counts, ids] = [open("bin"), open("N.bin"), open("id")];
  const { samples } = source.header;
  const budget = new Budget(samples.length, job.threads, options.memory);
  budget.require(2 * samples.length * STRIPE_BYTES, "the relationships of");
  const panel = await readPanel(job, source, budget, options);
  countVarying(panel, job.report);
  let isDisjoint = false;
  const rows = shardRows(options.shard, samples.length, (row) => row + 1);
  for await (const { values, shared } of relationshipRows(panel, rows)) {
    await matrix.write(bytesOf(new Float32Array(values)));
    await counts.write(bytesOf(new Float32Array(shared)));
    await ids.write(`${idCells(samples[values.length - 1]!)}\n`);
    job.report.wrote("relationship", values.length);
    isDisjoint ||= shared.includes(0);
  }
  if (isDisjoint) job.report.warn("some pairs have no called variant in common; their relationship is written as 0");
}
