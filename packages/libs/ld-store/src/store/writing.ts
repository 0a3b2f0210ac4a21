// What `writeStore` loads on demand, so that commands start without it.
export { ChunkWriter } from "../zarr/chunk-writer.ts";
export { checkFolder, stageFolder } from "./place.ts";
export { checkZip, stageZip } from "./place-zip.ts";
export { StoreWriter } from "./store-writer.ts";
export { refuseNesting } from "./nesting.ts";
