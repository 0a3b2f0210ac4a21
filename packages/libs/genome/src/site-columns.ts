import type { Column } from "@ldpipe/io";
import type { Variant } from "./variant.ts";

/** `VARIANT_COLUMNS`, for the writer of rows that hold a variant. */
export const SITE_COLUMNS: readonly Column<{ readonly variant: Omit<Variant, "cm"> }>[] = [
  { name: "chrom", value: ({ variant }) => variant.chrom },
  { name: "pos", value: ({ variant }) => variant.pos, exact: true },
  { name: "id", value: ({ variant }) => variant.id },
  { name: "a1", value: ({ variant }) => variant.a1 },
  { name: "a2", value: ({ variant }) => variant.a2 },
];
