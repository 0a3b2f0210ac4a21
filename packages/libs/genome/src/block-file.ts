import { DataError, namesEvery, noteTitle, openTable, quote, type Job, type Table, type TableRow } from "@ldpipe/io";
import { chromKey } from "./chrom.ts";
import { INTERVAL_NAMES } from "./column-names.ts";
import { parsePosition } from "./region.ts";

/** An LD block in base pairs: start ≤ pos < stop. */
export type BlockInterval = readonly [start: number, stop: number];

/** PLINK's .blocks.det gives the position of a block's last variant. */
const INCLUSIVE_STOP = "bp2";

interface Block {
  readonly start: number;
  readonly stop: number;
  readonly line: number;
}

/** Reads LD blocks as LDetect gives them: chromosome, start and stop. Each chromosome's come sorted, under its first name. */
export async function readBlockFile(
  job: Job,
  path: string,
): Promise<{ file: string; blocks: Map<string, BlockInterval[]> }> {
  const table = await openTable(await job.input(path), job.report, { isHeader: namesEvery(INTERVAL_NAMES) });
  const at = table.columns ? table.findEach(INTERVAL_NAMES) : { chrom: 0, from: 1, to: 2 };
  const past = table.columns?.[at.to] === INCLUSIVE_STOP ? 1 : 0;
  const byKey = new Map<string, { name: string; found: Block[] }>();
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const { cells, line } = row;
      if (!table.columns && byKey.size === 0 && ![1, 2].some((column) => parsePosition(cells[column] ?? "") >= 0)) {
        noteTitle(job.report, table.file, { text: cells.join(" "), line });
        continue;
      }
      const [start, stop] = [positionAt(table, row, at.from), positionAt(table, row, at.to) + past];
      if (start > stop) throw table.error(row, `the block starts at ${start}, after its stop at ${stop}`);
      const name = cells[at.chrom]!;
      if (!byKey.has(chromKey(name))) byKey.set(chromKey(name), { name, found: [] });
      if (start < stop) byKey.get(chromKey(name))!.found.push({ start, stop, line });
    }
  }
  const { file } = table;
  if (byKey.size === 0)
    throw new DataError("it has no blocks; expected a chromosome, a start and a stop on each line", { file });
  return { file, blocks: new Map(Array.from(byKey.values(), ({ name, found }) => [name, disjoint(found, file)])) };
}

function positionAt(table: Table, row: TableRow, column: number): number {
  const pos = parsePosition(row.cells[column] ?? "");
  if (pos >= 0) return pos;
  throw table.error(row, `expected a chromosome and two whole positions, but found ${quote(row.cells.join(" "))}`);
}

function disjoint(blocks: Block[], file: string): BlockInterval[] {
  blocks.sort((one, other) => one.start - other.start);
  return blocks.map(({ start, stop, line }, at) => {
    const before = blocks[at - 1];
    if (before && start < before.stop) {
      throw new DataError(`the block overlaps that of line ${before.line}; a variant can be in only one`, {
        file,
        line,
      });
    }
    return [start, stop];
  });
}
