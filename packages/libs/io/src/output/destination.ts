import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
  write,
  writeSync,
} from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { errorCode, fileError, withFile } from "../errors.ts";
import { kindOfPath, STANDARD_STREAM } from "../paths.ts";
import { areSignalsCaught, releaseTemporary, temporaryBeside } from "../temporaries.ts";

/** Where an output's bytes go. */
export interface Destination {
  readonly path: string;
  /** True where a reader can see the bytes as they are written: standard output, a device or a FIFO. */
  readonly inPlace: boolean;
  readonly isPipe: boolean;
  /** Writes each piece with a system call of its own, which `mayUseThread` lets a file make on another thread. */
  write(pieces: readonly Uint8Array[], mayUseThread?: boolean): Promise<void>;
  close(): void;
  /** Gives a closed file its name. */
  publish(): void;
  /** Removes whatever has not been published. */
  discard(): void;
}

const DESCRIPTOR_PATH = /^\/dev\/(stderr|fd\/\d+)$|^\/proc\/self\/fd\/\d+$/;
const READER_POLL_MS = 10;

export function openDestination(path: string): Destination {
  return areSignalsCaught() && isNamedFifo(path) ? openOnceRead(path) : openNow(path);
}

function isNamedFifo(path: string): boolean {
  if (path === STANDARD_STREAM || path === "/dev/stdout" || DESCRIPTOR_PATH.test(path)) return false;
  return kindOfPath(path) === "other" && statSync(path).isFIFO();
}

/** Opening a FIFO blocks until it has a reader, and signals must get through meanwhile. So writing waits instead. */
function openOnceRead(path: string): Destination {
  const tryToOpen = (): Destination | undefined => {
    let probe: number | undefined;
    try {
      probe = openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
      return openNow(path);
    } catch (error) {
      if (errorCode(error) === "ENXIO") return undefined;
      throw fileError(error, "write", path);
    } finally {
      if (probe !== undefined) closeQuietly(probe);
    }
  };
  let opened = tryToOpen();
  let isDiscarded = false;
  return {
    path,
    inPlace: true,
    isPipe: true,
    async write(pieces) {
      while (!isDiscarded && !(opened ??= tryToOpen())) await setTimeout(READER_POLL_MS);
      await opened?.write(pieces);
    },
    close: () => opened?.close(),
    publish() {},
    discard() {
      isDiscarded = true;
      opened?.discard();
    },
  };
}

function openNow(path: string): Destination {
  const isStandard = path === STANDARD_STREAM || path === "/dev/stdout";
  const name = isStandard ? "standard output" : path;
  const attempt = <T>(calls: () => T): T => withFile("write", name, calls);

  const existing = isStandard ? undefined : attempt(() => statSync(path, { throwIfNoEntry: false }));
  const inPlace = isStandard || DESCRIPTOR_PATH.test(path) || (existing !== undefined && !existing.isFile());
  const target = existing && !inPlace ? realpathSync(path) : path;
  const temporary = inPlace ? undefined : temporaryBeside(target);
  const fd = isStandard ? 1 : attempt(() => (temporary ? openSync(temporary, "wx") : openSync(path, "a")));
  const stats = attempt(() => fstatSync(fd));
  if (temporary && existing && existing.mode !== stats.mode) attempt(() => fchmodSync(fd, existing.mode));
  const isPipe = stats.isFIFO() || stats.isSocket();

  let isOpen = !isStandard;
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    attempt(() => closeSync(fd));
  };
  let isDiscarded = false;
  let inBackground: Promise<void> | undefined;
  return {
    path,
    inPlace,
    isPipe,
    async write(pieces, mayUseThread) {
      if (isDiscarded) return;
      try {
        // One large piece waits for a pipe's reader in the background, while the next is being made.
        if (isPipe && pieces.length === 1) await writeAll(fd, pieces);
        else if (isPipe && areSignalsCaught()) await writeWithoutBlocking(fd, pieces);
        else if (mayUseThread && temporary) await (inBackground = writeAll(fd, pieces));
        else await writeAll(fd, pieces, fd);
      } catch (error) {
        throw fileError(error, "write", name);
      }
    },
    close,
    publish: () => temporary && attempt(() => renameSync(temporary, target)),
    discard() {
      isDiscarded = true;
      if (!temporary) return;
      releaseTemporary(temporary);
      // The descriptor must not pass to another file while a write is under way.
      const free = (): void => closeQuietly(fd);
      if (isOpen && inBackground) inBackground.then(free, free);
      else if (isOpen) free();
      isOpen = false;
    },
  };
}

/** Writes at once to `direct`, which is the same file as `fd`. Where it is absent or full, waits in the background. */
async function writeAll(fd: number, pieces: readonly Uint8Array[], direct?: number): Promise<void> {
  for (const piece of pieces) {
    for (let at = 0, isFull = direct === undefined; at < piece.length;) {
      try {
        at += isFull ? (await promisify(write)(fd, piece, at)).bytesWritten : writeSync(direct!, piece, at);
      } catch (error) {
        if (errorCode(error) !== "EAGAIN") throw error;
        if (isFull) await setTimeout(1);
        isFull = true;
      }
    }
  }
  await setImmediate(); // Lets signals in.
}

/** Linux can open a pipe once more, to never block. Elsewhere every piece goes through the background. */
async function writeWithoutBlocking(pipe: number, pieces: readonly Uint8Array[]): Promise<void> {
  let twin: number;
  try {
    twin = openSync(`/proc/self/fd/${pipe}`, constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    return writeAll(pipe, pieces);
  }
  await writeAll(pipe, pieces, twin).finally(() => closeQuietly(twin));
}

function closeQuietly(fd: number): void {
  try {
    closeSync(fd);
  } catch {
    // The file is being thrown away.
  }
}
