// Reads tabix (.tbi) and CSI indexes. Both list, for each chromosome, bins that cover a range of positions, and for
// each bin the chunks of the file that hold its records:
//
//     TBI   magic | chromosomes | names | each: bins (number | chunks) | linear index
//     CSI   magic | shift | depth | names | chromosomes | each: bins (number | first offset | chunks)
import { DataError, type BgzfPlace } from "@ldpipe/io";

const TBI_SHAPE = { leafShift: 14, depth: 5 };
/** Format, three column numbers, comment character and lines to skip. */
const SETTINGS_BYTES = 24;
const VCF_FORMAT = 2;
const MAX_DEPTH = 16;
const PLACE_BYTES = 8;

export interface Chunk {
  readonly start: BgzfPlace;
  readonly end: BgzfPlace;
  /** No record of the chunk's bin lies past this position. */
  readonly lastPos: number;
}

export interface IndexedChrom {
  readonly name: string;
  /** Parses them on demand, since most go unused. */
  chunks(): Chunk[];
}

class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at = 0,
  ) {}

  /** Gives the offset of the bytes that it passes. */
  skip(length: number): number {
    if (this.at + length > this.bytes.length) throw new DataError("it is damaged");
    return (this.at += length) - length;
  }

  word(): number {
    return this.bytes.readUInt32LE(this.skip(4));
  }

  text(length: number): string {
    return this.bytes.toString("utf8", this.skip(length), this.at);
  }

  place(): BgzfPlace {
    const at = this.skip(PLACE_BYTES);
    return { within: this.bytes.readUInt16LE(at), block: this.bytes.readUIntLE(at + 2, 6) };
  }
}

/** The chromosomes that have records, in the order of the file. The index of a BCF has only their `numbers`. */
export function parseIndex(bytes: Buffer, numbers?: ReadonlyMap<number, string>): IndexedChrom[] {
  const cursor = new Cursor(bytes);
  const magic = cursor.text(4);
  const isCsi = magic === "CSI\x01";
  if (!isCsi && magic !== "TBI\x01") throw new DataError("it is not a tabix or CSI index");
  const shape = isCsi ? { leafShift: cursor.word(), depth: cursor.word() } : TBI_SHAPE;
  if (shape.depth > MAX_DEPTH) throw new DataError("it is damaged");
  if (numbers) {
    if (!isCsi || cursor.word() !== 0) throw new DataError("it was not made for a BCF");
    return numberedChroms(cursor, shape, numbers);
  }
  cursor.word(); // In CSI the length of the settings and names, and in TBI the number of chromosomes.
  if (cursor.word() !== VCF_FORMAT) throw new DataError("it was not made for a VCF");
  cursor.skip(SETTINGS_BYTES - 4);
  const names = cursor.text(cursor.word()).split("\0").slice(0, -1);
  if (isCsi) cursor.word();

  return names.map((name) => {
    const start = cursor.at;
    eachBin(cursor, isCsi, (_, chunks) => cursor.skip(2 * PLACE_BYTES * chunks));
    if (!isCsi) cursor.skip(PLACE_BYTES * cursor.word());
    return { name, chunks: () => readChunks(new Cursor(bytes, start), isCsi, shape) };
  });
}

function numberedChroms(cursor: Cursor, shape: typeof TBI_SHAPE, names: ReadonlyMap<number, string>): IndexedChrom[] {
  const found = [];
  for (let number = 0, count = cursor.word(); number < count; number++) {
    const chunks = readChunks(cursor, true, shape);
    if (chunks.length === 0) continue;
    const name = names.get(number);
    if (name === undefined) throw new DataError("it has a contig that the file lacks");
    found.push({ name, chunks: () => chunks, place: chunks[0]!.start });
  }
  return found.sort(({ place: a }, { place: b }) => a.block - b.block || a.within - b.within);
}

/** `visit` must take the bin's chunks from the cursor. */
function eachBin(cursor: Cursor, isCsi: boolean, visit: (bin: number, chunks: number) => void): void {
  for (let bins = cursor.word(); bins > 0; bins--) {
    const bin = cursor.word();
    if (isCsi) cursor.skip(PLACE_BYTES);
    visit(bin, cursor.word());
  }
}

function readChunks(cursor: Cursor, isCsi: boolean, shape: typeof TBI_SHAPE): Chunk[] {
  const all: Chunk[] = [];
  eachBin(cursor, isCsi, (bin, chunks) => {
    const lastPos = lastPosOf(bin, shape);
    for (let left = chunks; left > 0; left--) {
      const [start, end] = [cursor.place(), cursor.place()];
      if (lastPos !== undefined) all.push({ start, end, lastPos });
    }
  });
  return all;
}

/** Bins are numbered level by level, each level with eight times as many. The one past them all holds counts. */
function lastPosOf(bin: number, { leafShift, depth }: typeof TBI_SHAPE): number | undefined {
  for (let level = 0, first = 0; level <= depth; first += 8 ** level++) {
    if (bin < first + 8 ** level) return (bin - first + 1) * 2 ** (leafShift + 3 * (depth - level));
  }
  return undefined;
}
