import { counted, DataError, releaseTemporary, temporaryBeside, withFile, type Job, type Output } from "@ldpipe/io";
import { PgenEncoder } from "@ldpipe/kernels";
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import type { GenotypeHeader } from "../source.ts";
import type { BatchWriter } from "../write/write.ts";
import { References } from "./format.ts";
import { IndexWriter } from "./index-writer.ts";
import { psamText, pvarWriter } from "./text-writer.ts";

const COPIED_BYTES = 1 << 19;

/** Writes PREFIX.pgen, .pvar and .psam. The job publishes all three or none. */
export function pgenWriter(job: Job, header: GenotypeHeader, prefix: string): BatchWriter {
  const path = `${prefix}.pgen`;
  const samples = header.samples.length;
  if (samples === 0) throw new DataError(`there are no samples to write to ${path}`);
  const encoder = new PgenEncoder(samples);
  // Only a VCF record, whose count of ALTs comes with it, is sure to have the reference allele as a2.
  const index = new IndexWriter(
    samples,
    header.extraColumns.includes("n_alt") ? References.trusted : References.provisional,
  );

  // The index comes first in the file, so the records wait. This is staged before the output, which it completes.
  job.stage({
    async prepare() {
      for (const part of index.parts()) await pgen.write(part);
      await records.copyTo(pgen);
    },
    publish: () => Promise.resolve(),
  });
  const pgen = job.output(path);
  const records = new WaitingRecords(job, path);
  job.output(`${prefix}.psam`).append(psamText(header.samples, `${prefix}.psam`, job.report));
  const writeVariants = pvarWriter(job, header, `${prefix}.pvar`);

  return {
    write(batch) {
      for (const { bytes, types, lengths } of encoder.encode(batch)) {
        records.append(bytes);
        index.add(types, lengths);
      }
      return writeVariants(batch.variants);
    },
    end() {
      if (encoder.blankedCalls === 0) return;
      const calls = counted(encoder.blankedCalls, "call");
      job.report.warn(`${path}: ${calls} set to missing, as a .pgen cannot hold one over 0.5 from its dosage`);
    },
  };
}

/** A scratch file beside the output. It has no name, so it goes when the process does. */
class WaitingRecords {
  private readonly fd: number;

  constructor(
    job: Job,
    private readonly path: string,
  ) {
    const temporary = temporaryBeside(path);
    this.fd = withFile("write", path, () => openSync(temporary, "wx+", 0o600));
    releaseTemporary(temporary);
    job.defer(() => closeSync(this.fd));
  }

  append(bytes: Uint8Array): void {
    withFile("write", this.path, () => writeFileSync(this.fd, bytes));
  }

  async copyTo(output: Output): Promise<void> {
    const chunk = Buffer.allocUnsafeSlow(COPIED_BYTES);
    const readAt = (at: number): number =>
      withFile("write", this.path, () => readSync(this.fd, chunk, 0, chunk.length, at));
    for (let at = 0, length; (length = readAt(at)) > 0; at += length) await output.write(chunk.subarray(0, length));
  }
}
