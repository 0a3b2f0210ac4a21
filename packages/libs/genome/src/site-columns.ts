import type { Column } from "@ldpipe/io";
import type { Variant } from "./variant.ts";

/** The five columns by which a table names a variant, and so can select variants for another command. */
export const SITE_COLUMNS: readonly Column<{ readonly variant: Omit<Variant, "cm"> }>[] = [
  { name: "chrom", value: ({ variant }) => variant.chrom },
  { name: "pos", value: ({ variant }) => variant.pos, exact: true },
  { name: "id", value: ({ variant }) => variant.id },
  { name: "a1", value: ({ variant }) => variant.a1 },
  { name: "a2", value: ({ variant }) => variant.a2 },
];
