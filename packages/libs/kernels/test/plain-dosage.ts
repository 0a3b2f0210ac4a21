import { seededRandom } from "./cohort.ts";

export const MISSING = 0xffff;

/** Rows of dosages: common and rare, often like the row before, at the extremes, and constant. */
export function randomDosages(seed, variants, samples, missingRate) {
  const random = seededRandom(seed);
  const kinds = [
    () => Math.floor(random() * 32769),
    () => (random() < 0.05 ? Math.floor(random() * 200) : 0),
    () => (random() < 0.02 ? 0 : 32768),
    (before) => (random() < 0.9 ? before : 16384),
    (before) => 32768 - before,
    () => 777,
  ];
  let row = new Array(samples).fill(0);
  return Array.from({ length: variants }, () => {
    const [kind, rate] = [kinds[Math.floor(random() * kinds.length)], random() < 0.3 ? 0 : missingRate];
    row = row.map(kind);
    return Uint16Array.from(row, (dosage) => (random() < rate ? MISSING : dosage));
  });
}

/** Pearson's r by its definition; NaN where there is none. */
export function plainDosageLd(x, y, { fillsMean = false, minN = 0 } = {}) {
  const shared = [...x.keys()].filter((at) => x[at] !== MISSING && y[at] !== MISSING);
  const deviations = (row) => {
    const used = fillsMean ? [...row].filter((dosage) => dosage !== MISSING) : shared.map((at) => row[at]);
    const mean = used.reduce((sum, dosage) => sum + dosage, 0) / used.length;
    return fillsMean
      ? Array.from(row, (dosage) => (dosage === MISSING ? 0 : dosage - mean))
      : used.map((dosage) => dosage - mean);
  };
  const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);
  const [a, b] = [deviations(x), deviations(y)];
  const r = shared.length < minN ? NaN : dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  return { r, n: fillsMean ? x.length : shared.length };
}
