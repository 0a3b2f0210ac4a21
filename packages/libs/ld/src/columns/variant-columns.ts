import type { Column } from "@ldpipe/io";
import type { LdVariant } from "@ldpipe/ld-store";

/** Named numbers for each variant of an LD source: vectors to multiply, or annotations. */
export interface VariantValues {
  readonly names: readonly string[];
  /** Sets a variant's values in `into`, which holds zeros. It is asked once about each variant, in order. */
  fill(variant: LdVariant, into: Float64Array): void;
  /** Accounts for the values once all variants have been asked about. */
  settle(): void;
}

/** A variant with its row of a result. */
export interface ValuedVariant {
  readonly variant: LdVariant;
  readonly values: ArrayLike<number>;
}

/** The columns that every table of variants begins with. */
export const SITE_COLUMNS: readonly Column<{ readonly variant: LdVariant }>[] = [
  { name: "chrom", value: ({ variant }) => variant.chrom },
  { name: "pos", value: ({ variant }) => variant.pos, exact: true },
  { name: "id", value: ({ variant }) => variant.id },
  { name: "a1", value: ({ variant }) => variant.a1 },
  { name: "a2", value: ({ variant }) => variant.a2 },
];

export const AF_COLUMN: Column<{ readonly variant: LdVariant }> = { name: "af", value: ({ variant }) => variant.af };

/** A column for each of a row's values, from value `first` on. */
export function valueColumns(names: readonly string[], first = 0): Column<ValuedVariant>[] {
  return names.map((name, at) => ({ name, value: ({ values }) => values[first + at] }));
}
