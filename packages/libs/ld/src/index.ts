export { computeLd } from "./compute.ts";
export type { LdOptions } from "./engine/options.ts";
export { computePairs } from "./pairs.ts";
export { findPartners, type Partners } from "./partners.ts";
