import type { Site } from "@ldpipe/genome";
import type { Coding } from "@ldpipe/kernels";

/** `allele`: per copy of the effect allele. `sd`: per standard deviation of its count, as viprs writes them. */
export const WEIGHT_SCALES = ["allele", "sd"] as const;
export type WeightScale = (typeof WEIGHT_SCALES)[number];

/** A variant whose `a1` is the effect allele. */
export interface WeightRow extends Site {
  /** Its place in the table's columns. */
  readonly at: number;
  /** What no, one and two copies count for, where that is not 0, 1 and 2. */
  readonly coding?: Coding;
}

export interface WeightColumn {
  /** Empty for the one unnamed column of a table. */
  readonly name: string;
  readonly weights: ArrayLike<number>;
}

/** The weights of one or more scores on one list of variants. */
export interface WeightTable {
  readonly file: string;
  /** Tells its scores from those of other tables. */
  readonly name: string;
  /** What the report calls a row. */
  readonly unit: string;
  readonly scale: WeightScale;
  /** The rows that can be scored. The columns also hold those that cannot, such as haplotypes. */
  readonly rows: readonly WeightRow[];
  readonly columns: readonly WeightColumn[];
}

/** A table of weights per copy of a1 that are already in memory. Each column has one for each of `variants`. */
export function weightTable(file: string, variants: readonly Site[], columns: readonly WeightColumn[]): WeightTable {
  const rows = variants.map(({ chrom, pos, id, a1, a2 }, at) => ({ chrom, pos, id, a1, a2, at }));
  return { file, name: file, unit: "weight", scale: "allele", rows, columns };
}

/** The column of each score: `score` or `score_NAME`, with the table's name in it where there are several. */
export function scoreNames(tables: readonly WeightTable[]): string[] {
  const taken = new Set<string>();
  return tables.flatMap((table) =>
    table.columns.map(({ name }) => {
      const wanted = ["score", tables.length > 1 ? table.name : "", name].filter(Boolean).join("_");
      let free = wanted;
      for (let copy = 2; taken.has(free.toLowerCase()); copy++) free = `${wanted}_${copy}`;
      taken.add(free.toLowerCase());
      return free;
    }),
  );
}
