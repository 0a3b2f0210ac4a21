import type { GenotypeBatch } from "@ldpipe/genotypes";
import { releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";

/** Batches in a scratch file, which has no name and so goes when the process does. */
export class BatchSpool {
  private readonly name = `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;
  private readonly fd: number;
  private readonly sizes: number[] = [];

  constructor(job: Job) {
    const path = temporaryBeside(join(tmpdir(), "ldpipe-qc"));
    this.fd = withFile("write", this.name, () => openSync(path, "wx+", 0o600));
    releaseTemporary(path);
    job.defer(() => closeSync(this.fd));
  }

  /** Keeps each batch as it goes by. */
  async *copying(batches: AsyncIterable<GenotypeBatch>): AsyncGenerator<GenotypeBatch> {
    for await (const batch of batches) {
      const { variants, calls, phase, dosages } = batch;
      const record = serialize({ variants, calls, phase, dosages });
      withFile("write", this.name, () => writeFileSync(this.fd, record));
      this.sizes.push(record.length);
      yield batch;
    }
  }

  async *read(): AsyncGenerator<GenotypeBatch> {
    let start = 0;
    for (const size of this.sizes) {
      const record = Buffer.allocUnsafeSlow(size);
      start += withFile("read", this.name, () => readSync(this.fd, record, 0, size, start));
      yield await setImmediate(deserialize(record) as GenotypeBatch);
    }
  }
}
