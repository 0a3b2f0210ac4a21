export { simulateGenotypes, type Simulation } from "./genotypes.ts";
