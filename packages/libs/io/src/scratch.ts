import { closeSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DataError, withFile } from "./errors.ts";
import type { Job } from "./job.ts";
import { releaseTemporary, temporaryBeside } from "./temporaries.ts";

/** What messages call a scratch file. */
export const scratchName = (): string => `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;

interface ScratchPlace {
  /** Without it the file is unlinked at once, and so goes when the process does, however that ends. */
  readonly name?: string;
  /** The output that the file will become part of. Its disk must have room for that, and TMPDIR need not. */
  readonly beside?: string;
}

/** A file that lasts as long as the job, by default in TMPDIR. */
export class ScratchFile {
  size = 0;
  /** For `readScratch` on another thread. */
  readonly fd: number;
  /** Leads to the file only if it was given a name. */
  readonly path: string;
  private readonly label: string;

  constructor(job: Job, { name, beside }: ScratchPlace = {}) {
    this.label = beside ?? scratchName();
    this.path = temporaryBeside(beside ?? join(tmpdir(), name ?? "ldpipe"));
    job.defer(() => releaseTemporary(this.path));
    this.fd = withFile("write", this.label, () => openSync(this.path, "wx+", 0o600));
    job.defer(() => closeSync(this.fd));
    if (name === undefined) releaseTemporary(this.path);
  }

  append(bytes: Uint8Array): void {
    withFile("write", this.label, () => {
      for (let at = 0; at < bytes.length;) at += writeSync(this.fd, bytes, at, bytes.length - at, this.size + at);
    });
    this.size += bytes.length;
  }

  /** Fills `bytes` with what was written at `start`. */
  read<Bytes extends Uint8Array>(start: number, bytes: Bytes): Bytes {
    return readScratch(this.fd, start, bytes, this.label);
  }

  /** Gives the disk space back. */
  empty(): void {
    withFile("write", this.label, () => ftruncateSync(this.fd));
    this.size = 0;
  }
}

/** `ScratchFile.read`, for a thread that has only the descriptor. */
export function readScratch<Bytes extends Uint8Array>(
  fd: number,
  start: number,
  bytes: Bytes,
  name = scratchName(),
): Bytes {
  for (let at = 0; at < bytes.length;) {
    const length = withFile("read", name, () => readSync(fd, bytes, at, bytes.length - at, start + at));
    if (length === 0) throw new DataError(`${name} was cut short`);
    at += length;
  }
  return bytes;
}
