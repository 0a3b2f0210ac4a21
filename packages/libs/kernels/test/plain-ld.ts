// LD by its definitions, a pair and a sample at a time.
import type { Call } from "./cohort.ts";

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const countOf = (call: Call) => call!.first + call!.second;

function pearson(x: number[], y: number[]): number {
  const [xMean, yMean] = [mean(x), mean(y)];
  let [xy, xx, yy] = [0, 0, 0];
  for (let at = 0; at < x.length; at++) {
    xy += (x[at] - xMean) * (y[at] - yMean);
    xx += (x[at] - xMean) ** 2;
    yy += (y[at] - yMean) ** 2;
  }
  return xx > 1e-9 && yy > 1e-9 ? xy / Math.sqrt(xx * yy) : NaN;
}

function sharedCalls(x: Call[], y: Call[]): [Call[], Call[]] {
  return [x.filter((call, at) => call && y[at]), y.filter((call, at) => call && x[at])];
}

function filled(calls: Call[]): number[] {
  const filling = mean(calls.filter(Boolean).map(countOf));
  return calls.map((call) => (call ? countOf(call) : filling));
}

/** The haplotypes 11, 10, 01 and 00 that can be counted, and the samples whose haplotypes cannot. */
function countHaplotypes(x: Call[], y: Call[]) {
  const known = [0, 0, 0, 0];
  let ambiguous = 0;
  x.forEach((a, at) => {
    const b = y[at]!;
    if (countOf(a) === 1 && countOf(b) === 1 && !(a!.phased && b.phased)) return void ambiguous++;
    known[3 - 2 * a!.first - b.first]++;
    known[3 - 2 * a!.second - b.second]++;
  });
  return { known, ambiguous };
}

/** Finds every peak of the likelihood by bisecting on the direction of an EM step. More than one may be highest. */
function likeliestCounts({ known, ambiguous }: ReturnType<typeof countHaplotypes>): number[][] {
  const counts = (t: number) => known.map((count, at) => count + (at === 0 || at === 3 ? t : ambiguous - t));
  if (ambiguous === 0) return [counts(0)];
  const rises = (t: number) => {
    const [a, b, c, d] = counts(t);
    return ambiguous * a * d > t * (a * d + b * c);
  };
  const likelihood = (h: number[]) =>
    known.reduce((sum, count, at) => sum + (count && count * Math.log(h[at])), 0) +
    ambiguous * Math.log(h[0] * h[3] + h[1] * h[2]);

  const STEPS = 200;
  const peaks = [0, ambiguous];
  for (let step = 0; step < STEPS; step++) {
    let [low, high] = [(ambiguous * step) / STEPS, (ambiguous * (step + 1)) / STEPS];
    if ((step > 0 && !rises(low)) || rises(high)) continue;
    for (let halving = 0; halving < 60; halving++) {
      const middle = (low + high) / 2;
      [low, high] = rises(middle) ? [middle, high] : [low, middle];
    }
    peaks.push(low);
  }
  const best = Math.max(...peaks.map((t) => likelihood(counts(t))));
  return peaks.map(counts).filter((h) => likelihood(h) > best - 1e-9);
}

/** Each r and |D′| of greatest likelihood. */
export function plainHaplotypeLd(x: Call[], y: Call[]): { r: number; dPrime: number }[] {
  return likeliestCounts(countHaplotypes(...sharedCalls(x, y))).map(([a, b, c, d]) => {
    const total = a + b + c + d;
    const [p, q] = [Math.round(a + b) / total, Math.round(a + c) / total];
    const D = a / total - p * q;
    const largest = D > 0 ? Math.min(p * (1 - q), q * (1 - p)) : Math.min(p * q, (1 - p) * (1 - q));
    const variances = p * (1 - p) * q * (1 - q);
    return { r: variances > 0 ? D / Math.sqrt(variances) : NaN, dPrime: Math.abs(D) / largest };
  });
}

/** `r` holds every right answer, and NaN for a pair that has none. */
export function plainLd(x: Call[], y: Call[], estimator = "exact", minN = 0): { r: number[]; n: number } {
  const [xShared, yShared] = sharedCalls(x, y);
  const n = estimator === "mean" ? x.length : xShared.length;
  if (xShared.length < minN) return { r: [NaN], n };
  if (estimator === "haplotype") return { r: plainHaplotypeLd(x, y).map(({ r }) => r), n };
  return {
    r: [estimator === "mean" ? pearson(filled(x), filled(y)) : pearson(xShared.map(countOf), yShared.map(countOf))],
    n,
  };
}

export function isAmong(value: number, answers: number[], tolerance = 1e-9): boolean {
  return answers.some((answer) => Object.is(answer, value) || Math.abs(answer - value) <= tolerance);
}
