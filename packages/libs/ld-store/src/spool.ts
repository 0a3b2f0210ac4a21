import { ScratchFile, type Job } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";

const MEMORY_BYTES = 64 << 20;
/** Disk space is given back a file at a time. */
const FILE_BYTES = 256 << 20;

interface Shelf {
  readonly file: ScratchFile;
  /** How many of its arrays may still be asked for. */
  arrays: number;
}

type ArrayOf<Values> = new (buffer: ArrayBuffer) => Values;

/** Keeps arrays until they are needed: in memory up to a limit, and beyond it in scratch files. */
export class Spool {
  private inMemory = 0;
  private readonly shelves: Shelf[] = [];
  private filling: Shelf | undefined;

  constructor(
    private readonly job: Job,
    private readonly memoryBytes = MEMORY_BYTES,
    private readonly fileBytes = FILE_BYTES,
  ) {}

  get bytesOnDisk(): number {
    return this.shelves.reduce((sum, { file }) => sum + file.size, 0);
  }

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
    for (const shelf of this.shelves) {
      shelf.file.empty();
      shelf.arrays = 0;
    }
    this.inMemory = 0;
  }

  private spill<Values extends ArrayBufferView>(values: Values, once: boolean): () => Values {
    const shelf = this.shelfWithRoom();
    const start = shelf.file.size;
    shelf.file.append(bytesOf(values));
    shelf.arrays++;
    return reader(shelf, [start, values.byteLength], values.constructor as ArrayOf<Values>, once);
  }

  private shelfWithRoom(): Shelf {
    if (this.filling && this.filling.file.size < this.fileBytes) return this.filling;
    this.filling = this.shelves.find(({ arrays }) => arrays === 0);
    if (!this.filling) this.shelves.push((this.filling = { file: new ScratchFile(this.job), arrays: 0 }));
    return this.filling;
  }
}

/** Apart from `spill`, so that the closure does not hold on to the array. */
function reader<Values>(shelf: Shelf, [start, length]: [number, number], type: ArrayOf<Values>, once: boolean) {
  return (): Values => {
    const { buffer } = shelf.file.read(start, new Uint8Array(length));
    if (once && --shelf.arrays === 0) shelf.file.empty();
    return new type(buffer);
  };
}
