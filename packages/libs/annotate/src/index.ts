export { CandidateFinder } from "./candidates/finder.ts";
export { candidateNamed, readCandidates, type Candidate, type Candidates } from "./candidates/read.ts";
export { linkCandidates, type Link, type Linkage } from "./link.ts";
export { overlaps, unlinked, type Overlap } from "./overlap.ts";
export type { Proxy } from "./proxies.ts";
export { candidateRegions } from "./regions.ts";
