import { closeSync, fstatSync, open, openSync, readSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { DataError, errorCode, fileError, TerminalInputError, withFile } from "../errors.ts";
import { kindOfPath, STANDARD_STREAM } from "../paths.ts";

const CHUNK_BYTES = 1 << 20;

/** The bytes of a file or pipe as they are. */
export interface RawInput {
  readonly name: string;
  /** Set for a regular file that was opened by name. */
  readonly size?: number;
  readonly chunks: AsyncIterable<Buffer>;
  close(): void;
}

/** `from` is where to start in a regular file. */
export async function openRaw(path: string, from?: number): Promise<RawInput> {
  const isStandard = path === STANDARD_STREAM;
  const name = isStandard ? "standard input" : path;
  const fd = isStandard ? 0 : await openToRead(path);
  const stats = withFile("read", name, () => fstatSync(fd));
  if (stats.isFIFO() || stats.isSocket()) {
    const pipe = new (await import("./pipe.ts")).PipeReader(fd);
    return { name, chunks: rewordErrors(pipe.chunks(), name), close: () => pipe.close() };
  }
  if (isStandard && stats.isCharacterDevice() && (await import("node:tty")).isatty(fd)) throw new TerminalInputError();
  if (stats.isDirectory()) {
    closeSync(fd);
    throw new DataError(`cannot read ${name}: it is a folder`);
  }
  const size = stats.isFile() && !isStandard ? stats.size : undefined;
  return { name, size, chunks: rewordErrors(readChunks(fd, from), name), close: () => isStandard || closeSync(fd) };
}

/** A FIFO opens only once it has a writer, and signals must get through meanwhile. */
async function openToRead(path: string): Promise<number> {
  try {
    return kindOfPath(path) === "other" ? await promisify(open)(path, "r") : openSync(path, "r");
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

/** A `close` that may be called twice, and that keeps no bytes alive: a job may open thousands of files. */
export function closeOnce({ close }: RawInput): () => void {
  let isOpen = true;
  return () => {
    if (isOpen) close();
    isOpen = false;
  };
}

async function* readChunks(fd: number, from?: number): AsyncGenerator<Buffer> {
  for (let position = from ?? null; ;) {
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    let length: number;
    try {
      length = readSync(fd, chunk, 0, chunk.length, position);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      await setTimeout(10);
      continue;
    }
    if (length === 0) return;
    if (position !== null) position += length;
    yield chunk.subarray(0, length);
    await setImmediate(); // Lets signals and finished background work in.
  }
}

async function* rewordErrors(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    throw fileError(error, "read", name);
  }
}
