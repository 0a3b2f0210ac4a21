import fc from "fast-check";
import { expect, test } from "vitest";
import { randomCalls } from "../../kernels/test/cohort.ts";
import { listeningJob, plainPairs, randomSites, sourceOf } from "./genotypes.ts";
import { plainR2 } from "./plain-r2.ts";
import { computeLd } from "../src/compute.ts";
import { fallingFit, halfDecay } from "../src/decay/curve.ts";
import { measureDecay } from "../src/decay/decay.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);

function mafOf(calls) {
  const called = calls.filter(Boolean);
  const af = sum(called.map(({ first, second }) => first + second)) / (2 * called.length);
  return Math.min(af, 1 - af);
}

test.each([
  ["float64", 500, 0, 12],
  ["int16", 1200, 0.1, 4],
  ["float32", 1, 0.25, 6],
])("the bins of %s, %i bp wide, hold the means of their pairs", async (dtype, binBp, maf, digits) => {
  const [sites, window] = [randomSites(binBp, 600, 0.01), { kb: 6 }];
  const calls = randomCalls({ seed: binBp, samples: 20, variants: sites.length, missingRate: 0.3 });
  const pairs = plainPairs(sites, window)
    .filter((pair) => pair.every((at) => mafOf(calls[at]) >= maf - 1e-9))
    .map(([x, y]) => ({ bp: sites[y].pos - sites[x].pos, r2: plainR2(calls[x], calls[y]) }))
    .filter(({ r2 }) => r2 >= 0);
  const { job } = listeningJob();
  const { bins } = await measureDecay(computeLd(job, sourceOf(sites, calls), { window, dtype }), job.report, {
    binBp,
    maf,
  });

  expect(sum(bins.map((bin) => bin.pairs))).toBe(pairs.length);
  for (const bin of bins) {
    const own = pairs.filter(({ bp }) => bp >= bin.from && bp <= bin.to);
    expect(bin.pairs).toBe(own.length);
    expect(bin.meanBp).toBeCloseTo(sum(own.map(({ bp }) => bp)) / own.length, 9);
    expect(bin.meanR2).toBeCloseTo(sum(own.map(({ r2 }) => r2)) / own.length, digits);
  }
});

test("the falling fit equals the min-max formula", () => {
  const point = fc.record({ value: fc.integer({ min: 0, max: 20 }), weight: fc.integer({ min: 1, max: 9 }) });
  const check = (points) => {
    const mean = (from, to) => {
      const part = points.slice(from, to + 1);
      return sum(part.map(({ value, weight }) => value * weight)) / sum(part.map(({ weight }) => weight));
    };
    const all = [...points.keys()];
    const plain = (at) =>
      Math.min(...all.slice(0, at + 1).map((from) => Math.max(...all.slice(at).map((to) => mean(from, to)))));
    expect(fallingFit(points)).toEqual(all.map((at) => expect.closeTo(plain(at), 9)));
  };
  fc.assert(fc.property(fc.array(point), check), { seed: 1 });
});

test("an exponential decay halves at its half-life, and a flat one never", () => {
  const curve = (r2At) => Array.from({ length: 500 }, (_, at) => ({ meanBp: at * 100, fittedR2: r2At(at * 100) }));
  expect(halfDecay(curve((bp) => 0.6 * 2 ** (-bp / 12_345)))).toEqual({ bp: 12_345, r2: 0.3 });
  expect(halfDecay(curve(() => 0.6))).toBeUndefined();
  expect(halfDecay(curve(() => 0))).toBeUndefined();
});
