export { VariantDecoder, type Coding, type SparseValues, type VariantValues } from "./decoder.ts";
export { LogisticDesign } from "./logistic-design.ts";
export { SampleMatrix } from "./sample-matrix.ts";
