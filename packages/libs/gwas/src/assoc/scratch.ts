import { kindOfPath, releaseTemporary, STANDARD_STREAM, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";

/** A file that lasts as long as the job. */
class ScratchFile {
  readonly path: string;
  private readonly name = `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;
  private readonly fd: number;

  constructor(job: Job, purpose: string) {
    this.path = temporaryBeside(join(tmpdir(), purpose));
    job.defer(() => releaseTemporary(this.path));
    this.fd = withFile("write", this.name, () => openSync(this.path, "wx+", 0o600));
    job.defer(() => closeSync(this.fd));
  }

  append(bytes: Uint8Array): void {
    withFile("write", this.name, () => writeFileSync(this.fd, bytes));
  }

  read(start: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(length);
    withFile("read", this.name, () => readSync(this.fd, bytes, 0, length, start));
    return bytes;
  }
}

/** Keeps values on disk, to be read again in order. */
export class Spool<Value> {
  private readonly file: ScratchFile;
  private readonly lengths: number[] = [];

  constructor(job: Job) {
    this.file = new ScratchFile(job, "ldpipe-tests");
  }

  append(value: Value): void {
    const bytes = serialize(value);
    this.file.append(bytes);
    this.lengths.push(bytes.length);
  }

  *values(): Generator<Value> {
    let start = 0;
    for (const length of this.lengths) {
      yield deserialize(this.file.read(start, length)) as Value;
      start += length;
    }
  }
}

/** The same inputs, with a copy on disk in place of each pipe, so that they can be read twice. */
export async function rereadable(job: Job, paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  for (const path of paths) {
    if (path !== STANDARD_STREAM && kindOfPath(path) !== "other") files.push(path);
    else {
      const input = await job.input(path);
      const copy = new ScratchFile(job, "copy-of-piped-genotypes");
      for await (const chunk of input.chunks()) copy.append(chunk);
      files.push(copy.path);
    }
  }
  return files;
}
