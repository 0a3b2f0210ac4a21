import { DataError, releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { COLUMN_BYTES, type Chunks } from "@ldpipe/kernels";
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Shared memory, or a place in the scratch file. */
type Place = Uint8Array | { readonly fd: number; readonly start: number };

/** A cohort's calls, in a form that passes to other threads at no cost. */
export interface StoredCalls extends Omit<Chunks, "read"> {
  readonly places: readonly Place[];
}

const scratchName = (): string => `a scratch file in ${tmpdir()} (set TMPDIR to move it)`;

/** Keeps chunks in memory while there is room, and the rest in a file that lasts as long as the job. */
export class ChunkStore {
  readonly places: Place[] = [];
  private fd: number | undefined;
  private written = 0;

  constructor(
    private readonly job: Job,
    private room: number,
  ) {}

  add(columns: Uint8Array): void {
    if ((this.room -= columns.length) >= 0) {
      this.places.push(sharedCopy(Uint8Array, columns));
      return;
    }
    const fd = (this.fd ??= this.open());
    withFile("write", scratchName(), () => writeFileSync(fd, columns));
    this.places.push({ fd, start: this.written });
    this.written += columns.length;
  }

  private open(): number {
    const path = temporaryBeside(join(tmpdir(), "ldpipe-calls"));
    this.job.defer(() => releaseTemporary(path));
    const fd = withFile("write", scratchName(), () => openSync(path, "wx+", 0o600));
    this.job.defer(() => closeSync(fd));
    this.job.report.note(`the genotypes that do not fit in memory go to ${scratchName()}`);
    return fd;
  }
}

export function chunksOf(stored: StoredCalls): Chunks {
  const read: Chunks["read"] = (chunk, firstColumn, room) => {
    const [place, offset] = [stored.places[chunk]!, firstColumn * COLUMN_BYTES];
    if (place instanceof Uint8Array) return place.subarray(offset, offset + room.length);
    const length = withFile("read", scratchName(), () =>
      readSync(place.fd, room, 0, room.length, place.start + offset),
    );
    if (length < room.length) throw new DataError(`${scratchName()} was cut short`);
    return room;
  };
  return { ...stored, read };
}

interface ArrayType<Typed> {
  new (buffer: SharedArrayBuffer): Typed;
  readonly BYTES_PER_ELEMENT: number;
}

/** Zeros that a message to another thread does not copy. */
export function sharedArray<Typed>(type: ArrayType<Typed>, length: number): Typed {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

export function sharedCopy<Typed extends Uint8Array | Uint32Array>(type: ArrayType<Typed>, values: Typed): Typed {
  const copy = sharedArray(type, values.length);
  copy.set(values);
  return copy;
}
