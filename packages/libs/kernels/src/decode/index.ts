export { pickDosages } from "../pick.ts";
export * from "./dosages.ts";
