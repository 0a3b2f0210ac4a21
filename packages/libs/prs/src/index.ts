export { fitWeights, hasElbo, type ModelFit, type PolygenicFit } from "./fit/fit.ts";
export { METHODS, type Method } from "./fit/model.ts";
export { openPanel, readTarget } from "./fit/panel.ts";
export { SELECTIONS } from "./fit/select.ts";
export { gainOverCovariates, type Gain } from "./evaluate/gain.ts";
export { scoreVariants, type VariantScores } from "./score/by-variant.ts";
export { readWeights } from "./score/read.ts";
export { scoreGenotypes, type Score } from "./score/score.ts";
export { scoreNames, WEIGHT_SCALES, weightTable } from "./score/weights.ts";
