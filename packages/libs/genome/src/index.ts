export { matchAlleles, type AlleleMatch } from "./alleles.ts";
export { readChromMap, type ChromMap } from "./chrom-map.ts";
export { ChromMatcher, chromKey, describeChroms, stripChromPrefix } from "./chrom.ts";
export { openVariantTable, type ListEntry } from "./list-file.ts";
export { describeRegion, parsePosition, parseRegion, type Region } from "./region.ts";
export type { GenotypeOptions } from "./selection.ts";
export { readVariantList, VariantList } from "./variant-list.ts";
export * from "./variant.ts";
export * from "./window.ts";
