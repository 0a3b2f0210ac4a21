export {
  logPOfChiSquare,
  logPOfT,
  logPOfZ,
  MEDIAN_CHI_SQUARE,
  normalCdf,
  normalDensity,
  normalQuantile,
  zOfLogP,
} from "./distributions.ts";
export { blockEdges, jackknife, type Estimate, type Resampled } from "./jackknife.ts";
export { formatLogP, LEAST_PLAIN_P, parseLogP } from "./p-value.ts";
