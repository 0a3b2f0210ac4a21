// The limits of a line. Only one that is longer than a chunk can come near them, so others cost nothing.
import { DataError, quote, type Place } from "../errors.ts";
import { requireHeapRoom } from "../heap.ts";
import { counted } from "../report.ts";

/** Enough for a VCF line of a million samples with 250 bytes each. */
const MAX_LINE_BYTES = 1 << 28;
/** For an allele, a name or any other run without a tab or a space. */
const MAX_CELL_BYTES = 1 << 24;
/** For a line that is split into strings, as the one that names a VCF's samples is. */
const MAX_CELLS = 5_000_000;
/** Room for the columns before a VCF's samples. */
const LEADING_CELLS = 9;
/** A cell's string, and what a reader makes of it. */
const HEAP_BYTES_PER_CELL = 200;
export const LONG_LINE_BYTES = 1 << 20;

const BREAKS = [...Buffer.from("\t ")];
const SEPARATORS = Buffer.from("\t ,;");

/** Gathers a line that spans chunks, and refuses it as soon as it passes a limit. */
export class UnfinishedLine {
  length = 0;
  private pieces: Buffer[] = [];
  private cellBytes = 0;

  constructor(private readonly file: string) {}

  add(piece: Buffer): void {
    this.pieces.push(piece);
    this.length += piece.length;
    if (this.length > MAX_LINE_BYTES) throw this.tooLong("a line", MAX_LINE_BYTES);
    const breaks = BREAKS.filter((mark) => piece.includes(mark));
    this.cellBytes += Math.min(piece.length, ...breaks.map((mark) => piece.indexOf(mark)));
    if (this.cellBytes > MAX_CELL_BYTES) throw this.tooLong("an allele or another cell", MAX_CELL_BYTES);
    if (breaks.length > 0)
      this.cellBytes = piece.length - 1 - Math.max(...breaks.map((mark) => piece.lastIndexOf(mark)));
  }

  take(): Buffer {
    this.length = this.cellBytes = 0;
    return Buffer.concat(this.pieces.splice(0));
  }

  private tooLong(what: string, limit: number): DataError {
    const start = quote(Buffer.concat(this.pieces, 100).toString());
    const cause = `${what} is longer than the limit of ${limit >> 20} MiB; its line starts ${start}`;
    return new DataError(cause, { file: this.file });
  }
}

/** Refuses a long line that could not be split into strings, by whichever separator it has most of. */
export function requireRoomForCells(line: Buffer, place: Place): void {
  const counts = new Uint32Array(256);
  for (let at = 0; at < line.length; at++) counts[line[at]!]!++;
  const cells = 1 + Math.max(...Array.from(SEPARATORS, (separator) => counts[separator]!));
  if (cells > MAX_CELLS + LEADING_CELLS) {
    throw new DataError(`the line has more than the limit of ${counted(MAX_CELLS, "sample")} or other cells`, place);
  }
  requireHeapRoom(place.file, 2 * line.length + cells * HEAP_BYTES_PER_CELL);
}
