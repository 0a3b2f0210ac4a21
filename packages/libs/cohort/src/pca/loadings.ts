import { openVariantTable, type Site, type Variant } from "@ldpipe/genome";
import { DataError, quote, type Column, type Job } from "@ldpipe/io";
import type { Eigenpair } from "@ldpipe/stats";
import type { Panel } from "../panel/panel.ts";
import { CallMatrix } from "./products.ts";

/** A sample's score is the sum over variants of `weights` times (copies of a1 − 2 af) / √(2 af (1 − af)). */
export interface Loading extends Site {
  readonly af: number;
  /** One for each component. */
  readonly weights: readonly number[];
}

export function componentName(index: number): string {
  return `pc${index + 1}`;
}

export function loadingColumns(components: number): Column<Loading>[] {
  return [
    { name: "chrom", value: ({ chrom }) => chrom },
    { name: "pos", value: ({ pos }) => pos, exact: true },
    { name: "id", value: ({ id }) => id },
    { name: "a1", value: ({ a1 }) => a1 },
    { name: "a2", value: ({ a2 }) => a2 },
    // Six digits would lose most of a rare a2's frequency, by which calls are scaled.
    { name: "af", value: ({ af }) => Number(af.toPrecision(10)), exact: true },
    ...Array.from({ length: components }, (_, at) => ({
      name: componentName(at),
      value: ({ weights }: Loading) => weights[at],
    })),
  ];
}

/** The loadings of the variants that vary. */
export async function loadingsOf(
  panel: Panel,
  variants: readonly Variant[],
  pairs: readonly Eigenpair[],
): Promise<Iterable<Loading>> {
  const products = await new CallMatrix(panel, panel.standardised()).toVariants(pairs.map(({ vector }) => vector));
  function* loadings(): Generator<Loading> {
    for (const [at, { chrom, pos, id, a1, a2 }] of variants.entries()) {
      const { maf, isSwapped } = panel.ofVariant(at);
      const scale = (isSwapped ? -1 : 1) / panel.variants;
      const weights = pairs.map(({ value }, component) => (scale * products[component]![at]!) / value);
      if (maf > 0) yield { chrom, pos, id, a1, a2, af: isSwapped ? 1 - maf : maf, weights };
    }
  }
  return loadings();
}

/** Reads the loadings of the first `count` components, or of all. */
export async function readLoadings(job: Job, path: string, count?: number): Promise<{ file: string; rows: Loading[] }> {
  const { table, entryOf } = await openVariantTable(job, path);
  const { file } = table;
  const columns: number[] = [];
  for (let at; columns.length !== count && (at = table.find(componentName(columns.length))) >= 0;) columns.push(at);
  const [a1, a2, af] = [table.find("a1"), table.find("a2"), table.find("af")];
  if (columns.length === 0 || Math.min(a1, a2, af) < 0) {
    throw new DataError("loadings need the columns a1, a2, af and pc1, as `geno-pca --loadings` writes them", { file });
  }
  if (count !== undefined && columns.length < count) {
    throw new DataError(`it has no column ${componentName(columns.length)}; lower --components`, { file });
  }
  const rows: Loading[] = [];
  for await (const batch of table.rows()) {
    for (const row of batch) {
      const { chrom = "", pos = 0, id = "." } = entryOf(row);
      const frequency = table.number(row, af);
      if (!(frequency > 0 && frequency < 1))
        throw table.error(row, `af is ${quote(row.cells[af]!)}, not between 0 and 1`);
      const weights = columns.map((column) => table.number(row, column));
      rows.push({ chrom, pos, id, a1: row.cells[a1]!, a2: row.cells[a2]!, af: frequency, weights });
    }
    job.report.read("loading", batch.length);
  }
  if (rows.length === 0) throw new DataError("it has a header but no loadings", { file });
  return { file, rows };
}
