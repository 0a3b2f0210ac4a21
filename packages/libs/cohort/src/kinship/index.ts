export { writeUnrelated } from "./cutoff.ts";
export { writeGrm } from "./grm.ts";
export { writeKinship } from "./table.ts";
