import split2 from "split2";
import type { Input } from "../input/input.ts";
import { lineBlocks } from "../text/blocks.ts";

export interface Line {
  readonly text: string;
  /** Counts from 1. */
  readonly line: number;
}

/** A line with nothing in it, or only the separators that a spreadsheet leaves in an empty row. */
export const BLANK = /^[\s,;]*$/;

/** The lines of a text input that are not blank, in batches that are not empty. */
export async function* readLines(input: Input): AsyncGenerator<Line[]> {
  const batch: Line[] = [];
  let line = 0;
  // Lines are taken from the mapper, which runs during `write`: awaiting each on its own would be ten times slower.
  const splitter = split2(/\r*\n/, (text: string) => {
    line++;
    if (!BLANK.test(text)) batch.push({ text, line });
  });
  for await (const block of lineBlocks(input)) {
    await new Promise((resolve) => splitter.write(block, resolve));
    if (batch.length > 0) yield batch.splice(0);
  }
  await new Promise((resolve) => splitter.end(resolve));
  if (batch.length > 0) yield batch;
}
