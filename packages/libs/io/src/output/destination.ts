import {
  closeSync,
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
import { STANDARD_STREAM } from "../paths.ts";
import { releaseTemporary, temporaryBeside } from "../temporaries.ts";

/** Where an output's bytes go. */
export interface Destination {
  readonly path: string;
  /** True where a reader can see the bytes as they are written: standard output, a device or a FIFO. */
  readonly inPlace: boolean;
  readonly isPipe: boolean;
  /** Writes each piece with a system call of its own. */
  write(pieces: readonly Uint8Array[]): Promise<void>;
  close(): void;
  /** Gives a closed file its name. */
  publish(): void;
  /** Removes whatever has not been published. */
  discard(): void;
}

const DESCRIPTOR_PATH = /^\/dev\/(stderr|fd\/\d+)$|^\/proc\/self\/fd\/\d+$/;

export function openDestination(path: string): Destination {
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
  return {
    path,
    inPlace,
    isPipe,
    async write(pieces) {
      if (isDiscarded) return;
      try {
        // One large piece waits for a pipe's reader in the background, while the next is being made.
        await writeAll(fd, pieces, isPipe && pieces.length === 1);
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
      if (isOpen) closeQuietly(fd);
      isOpen = false;
    },
  };
}

async function writeAll(fd: number, pieces: readonly Uint8Array[], inBackground: boolean): Promise<void> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      try {
        at += inBackground ? (await promisify(write)(fd, piece, at)).bytesWritten : writeSync(fd, piece, at);
      } catch (error) {
        if (errorCode(error) !== "EAGAIN") throw error;
        await setTimeout(1);
      }
    }
  }
  await setImmediate(); // Lets signals in.
}

function closeQuietly(fd: number): void {
  try {
    closeSync(fd);
  } catch {
    // The file is being thrown away.
  }
}
