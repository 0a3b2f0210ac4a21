export { pickDosages } from "../pick.ts";
export * from "./bcf.ts";
export * from "./bgen.ts";
export * from "./dosages.ts";
