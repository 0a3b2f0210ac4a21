import { releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const MEMORY_BYTES = 64 << 20;

/** Keeps arrays until they are needed: in memory up to a limit, and beyond it in temporary files. */
export class Spool {
  private inMemory = 0;
  private folder: string | undefined;
  private files = 0;

  constructor(
    private readonly job: Job,
    private readonly memoryBytes = MEMORY_BYTES,
  ) {}

  /** Gives the function that hands the array back, once. */
  keep<Values extends ArrayBufferView>(values: Values): () => Values {
    if (this.inMemory + values.byteLength > this.memoryBytes) return this.spill(values, true);
    let kept: Values | undefined = values;
    this.inMemory += values.byteLength;
    return () => {
      const taken = kept!;
      kept = undefined;
      this.inMemory -= taken.byteLength;
      return taken;
    };
  }

  /** Gives a function that hands the array back as often as it is asked. */
  hold<Values extends ArrayBufferView>(values: Values): () => Values {
    if (this.inMemory + values.byteLength > this.memoryBytes) return this.spill(values, false);
    this.inMemory += values.byteLength;
    return () => values;
  }

  /** Lets go of all that is held, none of which may be asked for again. */
  clear(): void {
    for (let file = 0; file < this.files; file++) rmSync(join(this.folder!, String(file)), { force: true });
    this.inMemory = this.files = 0;
  }

  private spill<Values extends ArrayBufferView>(values: Values, once: boolean): () => Values {
    const name = `a temporary file in ${tmpdir()} (TMPDIR names another folder)`;
    const path = join((this.folder ??= withFile("write", name, () => this.makeFolder())), String(this.files++));
    withFile("write", name, () => writeFileSync(path, bytesOf(values)));
    return reader(path, name, values.constructor as new (buffer: ArrayBuffer) => Values, once);
  }

  private makeFolder(): string {
    const folder = temporaryBeside(join(tmpdir(), "ldpipe"));
    this.job.defer(() => releaseTemporary(folder));
    mkdirSync(folder, { mode: 0o700 });
    return folder;
  }
}

/** Apart from `spill`, so that the closure does not hold on to the array. */
function reader<Values>(
  path: string,
  name: string,
  type: new (buffer: ArrayBuffer) => Values,
  once: boolean,
): () => Values {
  return () =>
    withFile("read", name, () => {
      const bytes = readFileSync(path);
      if (once) rmSync(path);
      return new type(new Uint8Array(bytes).buffer);
    });
}
