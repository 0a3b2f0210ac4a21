export { associate } from "./assoc/associate.ts";
export { readConditions } from "./assoc/condition.ts";
export { CODINGS, MODELS } from "./assoc/plan.ts";
export { rereadable } from "./assoc/scratch.ts";
export { clump, type Clump } from "./clump/clump.ts";
export type { AlignedAssociation } from "./munge/align.ts";
export { munge } from "./munge/munge.ts";
export { estimateHeritability } from "./heritability/estimate.ts";
export type { Parameter } from "./heritability/parameters.ts";
