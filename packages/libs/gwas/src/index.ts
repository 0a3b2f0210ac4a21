export { associate } from "./assoc/associate.ts";
export { readConditions } from "./assoc/condition.ts";
export { CODINGS, MODELS } from "./assoc/plan.ts";
export { rereadable } from "./assoc/scratch.ts";
