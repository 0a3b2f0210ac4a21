import { openTable, quote, type Job } from "@ldpipe/io";
import { chromKey } from "./chrom.ts";

/** Gives a chromosome's new name, or the name as it is. */
export type ChromMap = (name: string) => string;

const HEADER_NAME = /^(old|from|source|original|accession|chrom|chr|chromosome|contig|name)([ _]\w+)?$/;

/** Reads two columns, the old name and the new, with or without a header. */
export async function readChromMap(job: Job, path: string): Promise<ChromMap> {
  const isHeader = (names: readonly string[]): boolean =>
    names.length > 1 && HEADER_NAME.test(names[0]!) && !/\d/.test(names.join(""));
  const table = await openTable(await job.input(path), job.report, { isHeader });
  const byKey = new Map<string, string>();
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const [from, to, ...others] = row.cells;
      if (!from || !to || /\s/.test(to) || others.some(Boolean)) {
        throw table.error(row, `expected an old and a new chromosome name, found ${quote(row.cells.join(" "))}`);
      }
      const earlier = byKey.get(chromKey(from)) ?? to;
      if (earlier !== to)
        throw table.error(row, `${quote(from)} is renamed to both ${quote(earlier)} and ${quote(to)}`);
      byKey.set(chromKey(from), to);
    }
  }
  const renamed = new Map<string, string>();
  return (name) => {
    if (!renamed.has(name)) renamed.set(name, byKey.get(chromKey(name)) ?? name);
    return renamed.get(name)!;
  };
}
