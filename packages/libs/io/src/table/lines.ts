import { requireHeapRoom } from "../heap.ts";
import type { Input } from "../input/input.ts";
import { lineBlocks } from "../text/blocks.ts";
import { LONG_LINE_BYTES, requireRoomForCells } from "../text/long-lines.ts";

export interface Line {
  readonly text: string;
  /** Counts from 1. */
  readonly line: number;
}

/** A line with nothing in it, or only the separators that a spreadsheet leaves in an empty row. */
export const BLANK = /^[\s,;]*$/;

const NEWLINE = 10;
/** Few enough for the lines to die young, which keeps garbage collection cheap. */
const BATCH_BYTES = 1 << 16;
/** Short lines swell so much as objects that a check for each block of text would come too late. */
const UNWATCHED_LINES = 50_000;

/** The lines of a text input that are not blank, in batches that are not empty. */
export async function* readLines(input: Input): AsyncGenerator<Line[]> {
  const batch: Line[] = [];
  let line = 0;
  const take = (text: string): void => {
    line++;
    let end = text.length;
    while (text[end - 1] === "\r") end--;
    if (!BLANK.test(text)) batch.push({ text: text.slice(0, end), line });
  };
  const { default: split2 } = await import("split2");
  // Lines are taken from the mapper, which runs during `write`: awaiting each on its own would be ten times slower.
  const splitter = split2("\n", take);
  for await (const block of lineBlocks(input)) {
    for (let at = 0, end; at < block.length; at = end) {
      end = block.indexOf(NEWLINE, at + BATCH_BYTES) + 1 || block.length;
      const piece = block.subarray(at, end);
      if (piece.length > LONG_LINE_BYTES) requireRoomForCells(piece, { file: input.name });
      else if (line > UNWATCHED_LINES) requireHeapRoom(input.name);
      await new Promise((resolve) => splitter.write(piece, resolve));
      if (batch.length > 0) yield batch.splice(0);
    }
  }
  await new Promise((resolve) => splitter.end(resolve));
  if (batch.length > 0) yield batch;
}
