export { computeLd } from "./compute.ts";
export type { LdOptions } from "./engine/options.ts";
export { computePairs } from "./pairs.ts";
export { findPartners, type Partners } from "./partners.ts";
export { measureDecay, type Decay, type DecayBin } from "./decay/decay.ts";
export { usableBlocks, type UsableBlock } from "./usable.ts";
export { openLd, type OpenedLd, type OpenLdOptions } from "./open.ts";
export { ldScores, type ScoredVariant } from "./score.ts";
