import { ByteReader, withFile, type Input, type Job } from "@ldpipe/io";
import { closeSync, openSync, readSync } from "node:fs";
import { setImmediate } from "node:timers/promises";

const SKIP_BYTES = 1 << 20;

/** Gives stretches of an input, each starting no earlier than the last. */
export interface Stretches {
  /** The input's length, where that is known. */
  readonly size?: number;
  /** Up to `length` bytes, which the caller may keep. Memory is taken only for bytes that exist. */
  at(position: number, length: number): Promise<Buffer>;
  close(): void;
}

/** A plain file is read only where it is asked for. */
export function stretchesOf(job: Job, input: Input): Stretches {
  if (!input.file || input.compression) return streamed(input);
  const { path, size } = input.file;
  input.close();
  let fd: number | undefined = withFile("read", path, () => openSync(path, "r"));
  const close = (): void => {
    if (fd !== undefined) closeSync(fd);
    fd = undefined;
  };
  job.defer(close);
  async function at(position: number, length: number): Promise<Buffer> {
    await setImmediate(); // Lets signals and finished background work in.
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, size - position)));
    let filled = 0;
    for (let got = -1; got !== 0 && filled < bytes.length; filled += got) {
      got = withFile("read", path, () => readSync(fd!, bytes, filled, bytes.length - filled, position + filled));
    }
    return bytes.subarray(0, filled);
  }
  return { size, at, close };
}

function streamed(input: Input): Stretches {
  const reader = new ByteReader(input.chunks());
  const stretches = {
    size: undefined as number | undefined,
    async at(position: number, length: number): Promise<Buffer> {
      for (let passed = 1; passed > 0 && reader.position < position;) {
        passed = (await reader.take(Math.min(SKIP_BYTES, position - reader.position))).length;
      }
      const bytes = await reader.peek(length);
      if (bytes.length < length) stretches.size = reader.position + bytes.length;
      return bytes;
    },
    close: () => input.close(),
  };
  return stretches;
}
