import { releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { closeSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A file in TMPDIR that lasts as long as the job. */
export class Scratch {
  size = 0;
  private readonly name = `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;
  private readonly fd: number;

  constructor(job: Job) {
    const path = temporaryBeside(join(tmpdir(), "ldpipe-genotypes"));
    this.fd = withFile("write", this.name, () => openSync(path, "wx+", 0o600));
    // With no name, the file goes when the process does, however it ends.
    releaseTemporary(path);
    job.defer(() => closeSync(this.fd));
  }

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const written = withFile("write", this.name, () => writeSync(this.fd, bytes, at, bytes.length - at, this.size));
      at += written;
      this.size += written;
    }
  }

  /** Fills `bytes` with what was written at `start`. */
  read<Bytes extends Uint8Array>(start: number, bytes: Bytes): Bytes {
    withFile("read", this.name, () => readSync(this.fd, bytes, 0, bytes.length, start));
    return bytes;
  }

  /** Gives the disk space back. */
  empty(): void {
    withFile("write", this.name, () => ftruncateSync(this.fd));
    this.size = 0;
  }
}
