import { DataError } from "../errors.ts";
import type { Input } from "../input/input.ts";
import { lineBlocks } from "./blocks.ts";
import { LONG_LINE_BYTES, requireRoomForCells } from "./long-lines.ts";

const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const TAB = 9;

/**
 * Steps through the lines of a text input without making strings of them. Blank lines are skipped.
 *
 *     do while (lines.next()) parse(lines.bytes, lines.start, lines.end);
 *     while (await lines.fill());
 */
export class LineScanner {
  /** The current line is `bytes[start .. end)`, without its line ending. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** The current line's number, from 1. */
  line = 0;
  readonly file: string;
  private following = 0;
  private readonly blocks: AsyncIterator<Buffer>;

  constructor(input: Input) {
    this.file = input.name;
    this.blocks = lineBlocks(input);
  }

  /** Moves to the next line of the block in hand; false when the block is used up. */
  next(): boolean {
    const { bytes } = this;
    while (this.following < bytes.length) {
      const start = this.following;
      const newline = bytes.indexOf(NEWLINE, start);
      let end = newline < 0 ? bytes.length : newline;
      this.following = end + 1;
      this.line++;
      while (end > start && bytes[end - 1] === RETURN) end--;
      let first = start;
      while (first < end && (bytes[first] === SPACE || bytes[first] === TAB)) first++;
      if (first === end) continue;
      this.start = start;
      this.end = end;
      return true;
    }
    return false;
  }

  /** Takes the next block, once `next` has used up the last; false at the end of the input. */
  async fill(): Promise<boolean> {
    const block = await this.blocks.next();
    if (block.done) return false;
    this.bytes = block.value;
    this.following = 0;
    return true;
  }

  /** Moves to the next line wherever it is; false at the end of the input. Too slow for more than headers. */
  async advance(): Promise<boolean> {
    while (!this.next()) if (!(await this.fill())) return false;
    return true;
  }

  /** Makes `next` and `advance` give the current line once more. */
  unread(): void {
    this.following = this.start;
    this.line--;
  }

  /** True when the input ends within the current line, with no newline. */
  get isUnterminated(): boolean {
    return this.following > this.bytes.length;
  }

  text(start = this.start, end = this.end): string {
    if (end - start > LONG_LINE_BYTES) requireRoomForCells(this.bytes.subarray(start, end), this);
    return this.bytes.toString("utf8", start, end);
  }

  /** An error at the current line. */
  error(cause: string): DataError {
    return new DataError(cause, { file: this.file, line: this.line });
  }
}
