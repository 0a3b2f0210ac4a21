// Sorts through a scratch file, which holds a record for each variant:
//
//     | calls | phase, if the source has any | 1 if dosages follow, or 0 | dosages | the variant as JSON |
import { releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";
import { closeSync, ftruncateSync, openSync, readSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { BatchBuilder, rowOf } from "../batch.ts";
import { callBytes, type GenotypeBatch, type GenotypeSource, type GenotypeVariant } from "../source.ts";
import { NumberList, OrderCheck, SortKeys } from "./order.ts";

/** How much of a file is held back while its order is in doubt. */
const HELD_VARIANTS = 20_000;
const HELD_BYTES = 1 << 24;

/** The same genotypes, sorted: chromosomes as they first appear, then by position. Memory is 28 bytes a variant. */
export function sortGenotypes(job: Job, source: GenotypeSource): GenotypeSource {
  return { ...source, batches: () => sorted(job, source, source.batches()) };
}

/**
 * Sorts a source whose first variants show that it needs it, and passes any other on as it is. Knowing for sure would
 * take a second pass over every file, so later disorder asks for a second run of the job, which sorts from the start.
 */
export async function* sortIfSeenEarly(job: Job, source: GenotypeSource): AsyncGenerator<GenotypeBatch> {
  if (job.isRepeat) return yield* sorted(job, source, source.batches());
  const batches = source.batches()[Symbol.asyncIterator]();
  const held: GenotypeBatch[] = [];
  async function* all(): AsyncGenerator<GenotypeBatch> {
    while (held.length > 0) yield held.shift()!;
    yield* { [Symbol.asyncIterator]: () => batches };
  }
  const order = new OrderCheck();
  for (let variants = 0, bytes = 0; variants < HELD_VARIANTS && bytes < HELD_BYTES;) {
    const next = await batches.next();
    if (next.done) break;
    held.push(next.value);
    if (order.findDisorder(next.value.variants) >= 0) {
      job.report.note(`${source.name} is not sorted by position, so its variants are read in sorted order`);
      return yield* sorted(job, source, all());
    }
    variants += next.value.variants.length;
    bytes += next.value.calls.length + (next.value.dosages?.byteLength ?? 0);
  }
  while (held.length > 0) yield held.shift()!;
  for await (const batch of all()) {
    order.require(batch, source.name, { isSortable: true });
    yield batch;
  }
}

async function* sorted(
  job: Job,
  { header }: GenotypeSource,
  batches: AsyncIterable<GenotypeBatch>,
): AsyncGenerator<GenotypeBatch> {
  const spool = new Spool(job, header.samples.length, header.hasPhase ?? false);
  const keys = new SortKeys();
  for await (const batch of batches) {
    spool.append(batch);
    for (const { chrom, pos } of batch.variants) keys.add(chrom, pos);
  }
  const builder = new BatchBuilder(header.samples.length, header.hasPhase);
  for (const number of keys.order()) {
    spool.readInto(builder, number);
    for (const batch of builder.take()) yield await setImmediate(batch);
  }
  spool.empty();
  yield* builder.finish();
}

class Spool {
  private readonly path = temporaryBeside(join(tmpdir(), "ldpipe-sort"));
  private readonly name = `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;
  private readonly fd: number;
  private readonly ends = new NumberList();
  private size = 0;

  constructor(
    job: Job,
    private readonly samples: number,
    private readonly hasPhase: boolean,
  ) {
    this.fd = withFile("write", this.name, () => openSync(this.path, "wx+", 0o600));
    // With no name, the file goes when the process does, however it ends.
    releaseTemporary(this.path);
    job.defer(() => closeSync(this.fd));
  }

  append({ variants, calls, dosages, phase = new Uint8Array(this.hasPhase ? calls.length : 0) }: GenotypeBatch): void {
    const rowBytes = callBytes(this.samples);
    const hasDosages = Uint8Array.of(dosages ? 1 : 0);
    const parts = variants.flatMap((variant, at) => {
      const rows = [calls, phase].map((all) => rowOf(all, at, rowBytes));
      const dosageRow = dosages ? [bytesOf(rowOf(dosages, at, this.samples))] : [];
      const record = [...rows, hasDosages, ...dosageRow, Buffer.from(JSON.stringify(variant))];
      for (const part of record) this.size += part.length;
      this.ends.push(this.size);
      return record;
    });
    withFile("write", this.name, () => writeFileSync(this.fd, Buffer.concat(parts)));
  }

  /** Gives the disk space back, for the next of several files. */
  empty(): void {
    withFile("write", this.name, () => ftruncateSync(this.fd));
  }

  readInto(builder: BatchBuilder, number: number): void {
    const { rowBytes } = builder;
    const start = this.ends.values[number - 1] ?? 0;
    const record = Buffer.allocUnsafe(this.ends.values[number]! - start);
    withFile("read", this.name, () => readSync(this.fd, record, 0, record.length, start));
    const dosagesAt = rowBytes * (this.hasPhase ? 2 : 1) + 1;
    const variantAt = dosagesAt + (record[dosagesAt - 1] ? 2 * this.samples : 0);
    const row = builder.add(JSON.parse(record.toString("utf8", variantAt)) as GenotypeVariant);
    if (variantAt > dosagesAt) record.copy(bytesOf(builder.dosageRow()), 0, dosagesAt, variantAt);
    record.copy(builder.calls, row, 0, rowBytes);
    if (builder.phase) record.copy(builder.phase, row, rowBytes, 2 * rowBytes);
  }
}
