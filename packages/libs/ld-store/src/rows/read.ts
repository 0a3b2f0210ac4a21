import { chromKey, describeVariant, isSameChrom, type ChromMap } from "@ldpipe/genome";
import { counted, DataError, headText, quote, StreamScanner, type Input, type Job } from "@ldpipe/io";
import { headerOf, type Settings } from "../settings.ts";
import { ShardLines } from "../shard/rows.ts";
import type { LdBlock, LdHeader, LdInterval, LdSource } from "../source.ts";
import { Spool } from "../spool.ts";
import { BlockQueue } from "./block-queue.ts";
import { ROWS_FORMAT, SHARD_ROWS_FORMAT } from "./format.ts";
import { RowParser, type Row } from "./parse.ts";

const KEEP_WHOLE =
  "rows cannot be removed or reordered, as that would shift r to other pairs; select with --region or --extract";

/** Opens an LD row stream. */
export async function openRows(job: Job, input: Input, rename: ChromMap = (name) => name): Promise<LdSource> {
  const isShard = /^##shard=/m.test(headText(input));
  const lines = await StreamScanner.open(input, isShard ? SHARD_ROWS_FORMAT : ROWS_FORMAT);
  const { header, settings } = readHeader(lines, rename);
  const shardLines = "shard" in settings ? new ShardLines(lines, settings) : undefined;
  const parser = new RowParser(lines, header, rename);
  return {
    name: input.name,
    header,
    shard: shardLines?.shard,
    blocks: () => readBlocks(lines, parser, new BlockQueue(header.dtype, new Spool(job)), shardLines),
  };
}

function readHeader({ headerLines, file }: StreamScanner, rename: ChromMap): { header: LdHeader; settings: Settings } {
  const settings: Record<string, string> = {};
  const blocks = new Map<string, LdInterval[]>();
  for (const { text, line } of headerLines) {
    const [, key = "", value = ""] = /^\s*([^=]*?)\s*=\s*(.*?)\s*$/.exec(text) ?? [];
    if (key !== "blocks") settings[key] = value;
    else {
      const [, chrom, list] = /^([^\t]+)\t\[([\d,[\]]*)\]$/.exec(value) ?? [];
      if (!chrom) throw new DataError(`${quote(value)} is not a chromosome and its blocks`, { file, line });
      blocks.set(
        rename(chrom),
        Array.from(list!.matchAll(/(\d+),(\d+)/g), ([, start, stop]) => [Number(start), Number(stop)]),
      );
    }
  }
  const fault = (cause: string, key: string): DataError =>
    new DataError(`##${cause}`, { file, line: headerLines.findLast(({ text }) => text.startsWith(`${key}=`))?.line });
  return { header: { ...headerOf(settings, fault), blocks: blocks.size > 0 ? blocks : undefined }, settings };
}

async function* readBlocks(
  lines: StreamScanner,
  parser: RowParser,
  queue: BlockQueue,
  shard?: ShardLines,
): AsyncGenerator<LdBlock> {
  const isShard = shard !== undefined;
  const seen = new Set<string>();
  let last: Row | undefined;
  const checkEnd = (): void => {
    if (!last?.partners) return;
    const lacks = `${describeVariant(last.variant)} has ${counted(last.partners, "partner")} but is its chromosome's last row`;
    throw lines.error(`${lacks}; ${KEEP_WHOLE}`);
  };
  do {
    while (lines.next()) {
      if (shard && !shard.isRow()) continue;
      const row = parser.parse();
      const { chrom } = row.variant;
      if (last && isSameChrom(last.variant.chrom, chrom)) {
        checkFollows(row, last, lines);
      } else {
        checkEnd();
        if (seen.size === seen.add(chromKey(chrom)).size) {
          throw lines.error(`chromosome ${quote(chrom)} comes twice; ${KEEP_WHOLE}`);
        }
        queue.endBlock();
      }
      parser.decodeInto(queue.add(row.variant, row.partners));
      last = row;
    }
    yield* queue.ready({ isShard });
  } while (await lines.fill());
  if (shard) shard.finish();
  else checkEnd();
  queue.endBlock();
  yield* queue.ready({ isShard });
}

function checkFollows(row: Row, last: Row, lines: StreamScanner): void {
  if (row.number !== last.number + 1) throw lines.error(`row ${row.number} follows row ${last.number}; ${KEEP_WHOLE}`);
  if (row.partners + 1 < last.partners) throw lines.error("the row ends before the row above, so pairs are missing");
  if (row.variant.pos < last.variant.pos) {
    throw lines.error(
      `${describeVariant(row.variant)} comes after ${describeVariant(last.variant)}; rows must be sorted`,
    );
  }
}
