import { isSameChrom } from "@ldpipe/genome";
import { formatExact, STREAM_END, streamHeader, type Job } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";
import { settingsOf } from "../settings.ts";
import { seamsLine, shardLines } from "../shard/rows.ts";
import type { LdHeader, LdSource, LdVariant } from "../source.ts";
import { NO_PARTNERS, ROW_COLUMNS, ROWS_FORMAT, SHARD_ROWS_FORMAT } from "./format.ts";

const DRAIN_BYTES = 1 << 20;

/** Writes a source as an LD row stream, in the source's own data type. Reports the rows as written. */
export async function writeRows(job: Job, source: LdSource, path: string): Promise<void> {
  const output = job.output(path);
  const { header, shard } = source;
  const lines = [...(shard ? shardLines(shard) : []), ...headerLines(header)];
  output.append(streamHeader(shard ? SHARD_ROWS_FORMAT : ROWS_FORMAT, lines, ROW_COLUMNS));
  let chrom: string | undefined;
  let number = 0;
  let undrained = 0;
  for await (const { variants, rows, offsets, r } of source.blocks()) {
    if (!isSameChrom(chrom, variants[0]!.chrom)) [chrom, number] = [variants[0]!.chrom, 0];
    const bytes = bytesOf(r);
    for (let row = 0; row < rows; row++) {
      const [start, end] = [offsets[row]!, offsets[row + 1]!];
      const values = bytes.toString("base64", start * r.BYTES_PER_ELEMENT, end * r.BYTES_PER_ELEMENT);
      output.append(`${variantCells(variants[row]!)}\t${formatExact(++number)}\t${end - start}\t`);
      output.append(values || NO_PARTNERS);
      output.append("\n");
      if ((undrained += values.length) < DRAIN_BYTES) continue;
      undrained = 0;
      await output.drain();
    }
    job.report.wrote("row", rows);
    await output.drain();
  }
  if (shard) output.append(seamsLine(shard));
  output.append(STREAM_END);
}

function headerLines(header: LdHeader): string[] {
  const settings = Object.entries(settingsOf(header)).map(([key, value]) => `${key}=${value}`.replace(/[\r\n]/g, " "));
  const blocks = [...(header.blocks ?? [])].map(
    ([chrom, intervals]) => `blocks=${chrom}\t${JSON.stringify(intervals)}`,
  );
  return [...settings, ...blocks];
}

function variantCells({ chrom, pos, id, a1, a2, cm, af, called, varies }: LdVariant): string {
  return `${chrom}\t${formatExact(pos)}\t${id}\t${a1}\t${a2}\t${cm}\t${Number.isNaN(af) ? "NA" : af}\t${called}\t${varies ? 1 : 0}`;
}
