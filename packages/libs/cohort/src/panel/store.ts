import { readScratch, ScratchFile, scratchName, type Job } from "@ldpipe/io";
import { COLUMN_BYTES, columnsFor, type Chunks } from "@ldpipe/kernels";

/** Chunks share arrays of about this size, since every task names all the arrays. */
const SLAB_BYTES = 64 << 20;

/** Where the chunks lie: the first in slabs of shared memory, and the rest in a scratch file. */
interface Places {
  readonly chunkBytes: number;
  readonly chunksInMemory: number;
  readonly slabs: Uint8Array[];
  fd?: number;
}

/** A cohort's calls, in a form that passes to other threads at no cost. */
export interface StoredCalls extends Omit<Chunks, "read"> {
  readonly places: Readonly<Places>;
}

const chunksPerSlab = ({ chunkBytes }: Places): number => Math.ceil(SLAB_BYTES / chunkBytes);

/** Keeps chunks in memory while there is room, and the rest in a file that lasts as long as the job. */
export class ChunkStore {
  readonly places: Places;
  private count = 0;
  private file: ScratchFile | undefined;

  constructor(
    private readonly job: Job,
    samples: number,
    room: number,
  ) {
    const chunkBytes = columnsFor(samples) * COLUMN_BYTES;
    this.places = { chunkBytes, chunksInMemory: Math.floor(room / chunkBytes), slabs: [] };
  }

  add(columns: Uint8Array): void {
    const { places } = this;
    const chunk = this.count++;
    if (chunk >= places.chunksInMemory) {
      (this.file ??= this.open()).append(columns);
      return;
    }
    const slot = chunk % chunksPerSlab(places);
    if (slot === 0) places.slabs.push(sharedArray(Uint8Array, chunksPerSlab(places) * places.chunkBytes));
    places.slabs.at(-1)!.set(columns, slot * places.chunkBytes);
  }

  private open(): ScratchFile {
    const file = new ScratchFile(this.job);
    this.places.fd = file.fd;
    this.job.report.note(`the genotypes that do not fit in memory go to ${scratchName()}`);
    return file;
  }
}

export function chunksOf(stored: StoredCalls): Chunks {
  const { chunkBytes, chunksInMemory, slabs, fd } = stored.places;
  const perSlab = chunksPerSlab(stored.places);
  const read: Chunks["read"] = (chunk, firstColumn, room) => {
    const isInMemory = chunk < chunksInMemory;
    const start = (isInMemory ? chunk % perSlab : chunk - chunksInMemory) * chunkBytes + firstColumn * COLUMN_BYTES;
    if (isInMemory) return slabs[Math.floor(chunk / perSlab)]!.subarray(start, start + room.length);
    return readScratch(fd!, start, room);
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
