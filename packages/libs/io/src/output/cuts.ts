// A table has no end mark. So that one cut short never passes for a whole one, every write but the last stops inside a
// row: just after its last tab, or before the closing brace of NDJSON.
export type TableFormat = "tsv" | "ndjson";

const NEWLINE = 10;
const TAB = 9;
/** POSIX makes a write to a pipe all or nothing up to PIPE_BUF bytes, even if the writer is killed. */
const PIPE_BUF = process.platform === "linux" ? 4096 : 512;

/** Where to stop within the row that ends at `newline`. */
function cutInRow(bytes: Buffer, from: number, newline: number, format: TableFormat): number {
  if (format === "ndjson") return newline - 1;
  let at = newline;
  while (at > from && bytes[at - 1] !== TAB && bytes[at - 1] !== NEWLINE) at--;
  return at;
}

/** The last place in `bytes` where a write may stop; 0 if there is none. */
export function lastCut(bytes: Buffer, format: TableFormat): number {
  const newline = bytes.lastIndexOf(NEWLINE);
  return newline < 1 ? 0 : cutInRow(bytes, 0, newline, format);
}

/** Splits rows at such places into pieces that a pipe takes whole, where the rows are short enough for that. */
export function pipePieces(bytes: Buffer, format: TableFormat): Buffer[] {
  const pieces: Buffer[] = [];
  let from = 0;
  while (bytes.length - from > PIPE_BUF) {
    let newline = bytes.lastIndexOf(NEWLINE, from + PIPE_BUF);
    let cut = newline > from ? cutInRow(bytes, from, newline, format) : from;
    while (cut <= from && (newline = bytes.indexOf(NEWLINE, Math.max(from, newline) + 1)) >= 0) {
      cut = cutInRow(bytes, from, newline, format);
    }
    if (cut <= from) break;
    pieces.push(bytes.subarray(from, cut));
    from = cut;
  }
  return [...pieces, bytes.subarray(from)];
}
