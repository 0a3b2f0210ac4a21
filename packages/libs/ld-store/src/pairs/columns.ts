import { DataError, headText, openTable, quote, type Input, type Report, type Table } from "@ldpipe/io";

/** The cells that describe one variant of a pair; -1 for none. */
export interface SideColumns {
  readonly chrom: number;
  readonly pos: number;
  readonly id: number;
  readonly a1: number;
  readonly a2: number;
  readonly af: number;
  /** PLINK 2 names the allele that signs r in one of these. */
  readonly major: number;
  readonly ref: number;
}

export interface PairColumns {
  readonly a: SideColumns;
  readonly b: SideColumns;
  readonly n: number;
  /** Holds r² where `isSquared`. */
  readonly r: number;
  readonly isSquared: boolean;
}

// The names after ldpipe's own are PLINK 1.9's and PLINK 2's.
const SIDE_NAMES = {
  chrom: ["chrom", "chr"],
  pos: ["pos", "bp"],
  id: ["id", "snp"],
  a1: ["a1"],
  a2: ["a2"],
  af: ["af"],
  major: ["maj"],
  ref: ["ref"],
};
const R_NAMES = ["r", "unphased_r", "phased_r"];
const R2_NAMES = ["r2", "unphased_r2", "phased_r2"];
const PAIR_COLUMN = /^(chrom|chr|pos|bp|id|snp)_[ab]$/;
/** Leaves room for a title above the header. */
const HEADER_WITHIN_LINES = 25;

export function isPairTable(input: Input): boolean {
  const top = headText(input)
    .split(/\r\n?|\n/, HEADER_WITHIN_LINES)
    .filter((line) => !line.startsWith("##"));
  return top.some(
    (line) => /\b(chrom|chr|pos|bp|id|snp)_a\b/i.test(line) && /\b(chrom|chr|pos|bp|id|snp)_b\b/i.test(line),
  );
}

export async function openPairTable(input: Input, report: Report): Promise<{ table: Table; columns: PairColumns }> {
  const table = await openTable(input, report, {
    isHeader: (names) => names.filter((name) => PAIR_COLUMN.test(name)).length > 1,
  });
  const { file } = table;
  if (!table.columns) {
    const [first = ""] = headText(input).split(/[\r\n]/, 1);
    throw new DataError(`expected LD rows or a table of pairs with its header, but it starts with ${quote(first)}`, {
      file,
    });
  }
  const [a, b, r] = [table.findEach(SIDE_NAMES, "_a"), table.findEach(SIDE_NAMES, "_b"), table.find(...R_NAMES)];
  const columns = { a, b, n: table.find("n"), r: r >= 0 ? r : table.find(...R2_NAMES), isSquared: r < 0 };
  const needed = { chrom_a: a.chrom, pos_a: a.pos, pos_b: b.pos, r: columns.r };
  const lacking = Object.entries(needed).flatMap(([name, at]) => (at < 0 ? [name] : []));
  if (lacking.length > 0) {
    throw new DataError(`the table of pairs has no column ${lacking.join(" or ")}; write it with the default columns`, {
      file,
    });
  }
  return { table, columns };
}

export function hasAlleles({ a, b }: PairColumns): boolean {
  return Math.min(a.a1, a.a2, b.a1, b.a2) >= 0;
}
