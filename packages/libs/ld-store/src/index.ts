export * from "./source.ts";
export { DEFAULT_PAIR_COLUMNS, PAIR_COLUMNS, writePairs, type PairBlock, type PairColumn } from "./pairs/write.ts";
export { writeRows } from "./rows/write.ts";
export { writeStore, type StoreOptions } from "./store/write.ts";
