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

export const AF_COLUMN: Column<{ readonly variant: LdVariant }> = { name: "af", value: ({ variant }) => variant.af };

/** A column for each of a row's values, from value `first` on. */
export function valueColumns(names: readonly string[], first = 0): Column<ValuedVariant>[] {
  return names.map((name, at) => ({ name, value: ({ values }) => values[first + at] }));
}
