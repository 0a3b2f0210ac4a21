import { matchAlleles, openValueTable, VariantList, type ListEntry } from "@ldpipe/genome";
import { DataError, parseNumber, quote, type Job } from "@ldpipe/io";
import type { LdVariant } from "../source.ts";
import type { StoreVariant } from "../store/chromosome.ts";
import { columnName, isExtraArray } from "../store/layout.ts";
import { groupsOf, type Store } from "../store/store.ts";
import type { VariantColumn } from "../store/variant-writer.ts";

/** Columns of `ld-zarr variants` that follow from the store, and that a table cannot set. */
const DERIVED = ["called", "varies", "ld_score", "ldscore", "snps", "bp"];
const NO_VALUE = /^(NA|NaN|\.|)$/;

/** The further columns of a store, for writing to another. Its variants must be read with these keys, in this order. */
export async function storedColumns(store: Store): Promise<VariantColumn[]> {
  const types = new Map<string, VariantColumn["type"]>();
  for await (const group of groupsOf(store)) {
    for (const key of (await group.arrayKeys()).filter(isExtraArray)) {
      const { isText, type } = await group.array(key);
      const own = isText ? "string" : type === "float32" ? type : "float64";
      const other = types.get(key) ?? own;
      types.set(key, own === other ? own : own === "string" || other === "string" ? "string" : "float64");
    }
  }
  return Array.from(types, ([key, type], at) => ({
    key,
    type,
    value(variant) {
      const value = (variant as StoreVariant).extra![at];
      return type === "string" ? String(value ?? "") : (value ?? NaN);
    },
  }));
}

/** The columns of a user's table of variants. `cm` and `af` replace the store's own where the table has a value. */
export async function readColumns(job: Job, path: string, chroms: readonly string[]) {
  const { table, entryOf, naming } = await openValueTable(job, path);
  const { file } = table;
  if (naming.length === 0)
    throw new DataError("the table needs a header that names an id column, or chrom and pos", { file });
  const cellsOf = new Map<ListEntry, readonly string[]>();
  for await (const rows of table.rows()) for (const row of rows) cellsOf.set(entryOf(row), row.cells);
  if (cellsOf.size === 0) throw new DataError("the table has no rows", { file });
  const list = new VariantList(file, [...cellsOf.keys()]);
  list.expectChroms(chroms);

  const alleles = [table.find("a1", "alt"), table.find("a2", "ref")];
  const found = new WeakMap<LdVariant, ListEntry | undefined>();
  const entryFor = (variant: LdVariant): ListEntry | undefined => {
    if (found.has(variant)) return found.get(variant);
    const [entry, other] = list.match(variant);
    if (other)
      throw new DataError(`two rows name the variant ${quote(variant.id)} at ${variant.chrom}:${variant.pos}`, {
        file,
      });
    return found.set(variant, entry).get(variant);
  };
  const columnAt = (name: string, at: number): VariantColumn => {
    table.find(name);
    if (!/^[a-z][\w.-]{0,63}$/.test(name) || name === "maf" || name === "zarr.json") {
      throw new DataError(
        `a store cannot have a column ${quote(name)}; use letters, digits and _, and af for the frequency of a1`,
        { file },
      );
    }
    const text = [...cellsOf.values()].find(
      (cells) => !NO_VALUE.test(cells[at]!) && !Number.isFinite(parseNumber(cells[at]!)),
    )?.[at];
    if (text !== undefined && (name === "cm" || name === "af" || /^-?\d+,\d+$/.test(text))) {
      throw new DataError(
        `${name} has the value ${quote(text)}; write numbers without commas, and with a point before any decimals`,
        { file },
      );
    }
    const cellOf = (variant: LdVariant): string => cellsOf.get(entryFor(variant)!)?.[at] ?? "";
    if (text !== undefined)
      return { key: `metadata/${name}`, type: "string", value: (variant) => cellOf(variant).replace(/^NA$/, "") };
    const numberOf = (variant: LdVariant): number => parseNumber(cellOf(variant));
    if (name === "cm")
      return {
        key: "metadata/cm",
        type: "float32",
        implied: 0,
        value: (variant) => orElse(numberOf(variant), variant.cm),
      };
    if (name !== "af") return { key: `metadata/${name}`, type: "float64", value: numberOf };
    const value = (variant: LdVariant): number => {
      const af = numberOf(variant);
      if (af < 0 || af > 1) throw new DataError(`af has the value ${af}, which is not a frequency`, { file });
      return orElse(
        isSwapped(
          alleles.map((column) => cellsOf.get(entryFor(variant)!)?.[column]),
          variant,
        )
          ? 1 - af
          : af,
        variant.af,
      );
    };
    return { key: "metadata/maf", type: "float32", implied: NaN, value };
  };

  const columns = table.columns!.flatMap((name, at) =>
    naming.includes(at) || DERIVED.includes(name) ? [] : [columnAt(name, at)],
  );
  if (columns.length === 0) throw new DataError("the table has no columns but those that name its variants", { file });
  job.report.note(`${file}: setting ${columns.map(({ key }) => columnName(key).replace(/^maf$/, "af")).join(", ")}`);
  return { columns, list };
}

function orElse(value: number, fallback: number): number {
  return Number.isNaN(value) ? fallback : value;
}

function isSwapped([a1, a2]: (string | undefined)[], variant: LdVariant): boolean {
  if (a1 === undefined) return false;
  const match = a2 === undefined ? undefined : matchAlleles({ a1, a2 }, variant);
  return match ? match.endsWith("swapped") : a1.toUpperCase() === variant.a2.toUpperCase();
}
