export { PgenDecoder } from "./decoder.ts";
export { PgenEncoder } from "./encoder.ts";
export { RecordType, type PgenRows } from "./record.ts";
