import { Report } from "@ldpipe/io";
import { Band } from "@ldpipe/kernels";
import { extremeEigenvalues } from "@ldpipe/stats";
import { expect, test } from "vitest";
import { defaultAxes, modelsOf } from "./grid.ts";
import { fitRidge } from "./methods/ridge.ts";
import { readParts } from "./parts.ts";
import { timesRoot } from "./pseudo.ts";
import { haveRunAway, inferRidges, ROUGHLY } from "./regularise.ts";
import { lowerOverstated } from "./sample-sizes.ts";
import { sharesOf } from "./select.ts";
import { taper } from "./taper.ts";

const vector = (size, valueOf) => Float64Array.from({ length: size }, (_, at) => valueOf(at));

function rowsOf(from, to, endOf, valueOf) {
  const [offsets, r] = [[0], []];
  for (let row = from; row < to; row++) {
    for (let column = row + 1; column < endOf(row); column++) r.push(Math.round(32767 * valueOf(row, column)));
    offsets.push(r.length);
  }
  return { offsets: Uint32Array.from(offsets), r: Int16Array.from(r) };
}

const bandOf = (size, endOf, valueOf) => new Band([rowsOf(0, size, endOf, valueOf)]);
const fading = (rate) => (row, column) => rate ** (column - row);

test("a window makes LD indefinite; a taper or the inferred ridge mends that", async () => {
  const band = bandOf(300, (row) => 7 * Math.floor(row / 7) + 20 + Math.floor(row / 10), fading(0.995));
  const { min } = await extremeEigenvalues(band, 1e-4);
  expect(min).toBeLessThan(-5);
  expect((await inferRidges(band, ROUGHLY))[0]).toBeCloseTo(-min, 0);
  // In so small a panel, any r may be noise.
  taper(band, 2);
  expect((await extremeEigenvalues(band, 1e-4)).min).toBeGreaterThan(-1e-3);
  expect(band.r(150, 151)).toBeGreaterThan(0.9);
});

test("a taper spares near pairs where far LD is real, and counts that LD as error", () => {
  const band = bandOf(
    300,
    (row) => row + 41,
    () => 0.5,
  );
  expect(taper(band, 10_000)).toBeCloseTo(0.5 ** 2 / 6, 2);
  expect(band.r(100, 115)).toBeCloseTo(0.5, 4);
  expect(band.r(100, 131)).toBeCloseTo(0.25, 1);
});

test("the square root, applied twice, is the matrix", async () => {
  const band = bandOf(100, () => 100, fading(0.8));
  const x = vector(100, Math.sin);
  const wanted = band.multiply(x);
  (await timesRoot(band, await timesRoot(band, x))).forEach((value, at) => expect(value).toBeCloseTo(wanted[at], 2));
});

test("the infinitesimal model solves its equations, and refuses an indefinite matrix", () => {
  const [marginals, n] = [vector(60, (at) => Math.sin(at * at) / 20), vector(60, (at) => 1000 + at)];
  const given = { marginals, n, ridges: vector(60, () => 0.05), tuning: { tolerance: 1e-10, iterations: 200 } };
  const band = bandOf(60, () => 60, fading(0.9));
  const { effects, converged } = fitRidge({ ...given, band }, { h2: 0.3 });
  expect(converged).toBe(true);
  band.multiply(effects).forEach((value, at) => {
    expect(value + (0.05 + 60 / 0.3 / n[at]) * effects[at]).toBeCloseTo(marginals[at], 9);
  });
  expect(fitRidge({ ...given, band: bandOf(60, (row) => row + 9, fading(1)) }, { h2: 0.3 })).toBeUndefined();
});

test("effects that cancel, or are not finite, have run away", () => {
  const band = bandOf(2, () => 2, fading(0.99));
  const verdicts = [
    [1, 1],
    [0, 0],
    [1, -1],
    [NaN, 0],
  ].map((pair) => haveRunAway(band, Float64Array.from(pair)));
  expect(verdicts).toEqual([false, false, true, true]);
});

/** The sizes of the parts of chromosomes of these sizes, read 250 rows at a time. LD is weak after variant 699. */
async function partSizes(chromosomes, partBytes) {
  const variants = chromosomes.flatMap((size, chrom) =>
    Array.from({ length: size }, (_, at) => ({ chrom: `${chrom + 1}`, pos: at + 1, id: ".", varies: true })),
  );
  const valueOf = (row, column) => (row < 700 && column >= 700 ? 0.01 : 0.5);
  async function* blocks() {
    for (const [chrom, size] of chromosomes.entries()) {
      const own = variants.filter((variant) => variant.chrom === `${chrom + 1}`);
      for (let from = 0; from < size; from += 250) {
        const to = Math.min(size, from + 250);
        const rows = rowsOf(from, to, (row) => Math.min(size, row + 11), valueOf);
        yield { ...rows, rows: to - from, variants: own.slice(from, to + 10) };
      }
    }
  }
  const z = vector(variants.length, (at) => at);
  const study = { variants, z, n: z, isFitted: new Uint8Array(z.length).fill(1) };
  const sizes = [];
  for await (const part of readParts({ header: { dtype: "int16" }, blocks }, study, new Report(), partBytes)) {
    expect([part.z[0], new Band(part.pieces).size]).toEqual([part.from, part.z.length]);
    sizes.push(part.z.length);
  }
  return sizes;
}

test("small chromosomes are fitted with their neighbours, and a large one is cut where its LD is weak", async () => {
  expect(await partSizes([300, 50, 400, 250, 20], Infinity)).toEqual([300, 450, 270]);
  expect(await partSizes([1200, 300], 14_000)).toEqual([700, 500, 300]);
});

test("a grid has every combination once, named after what varies", () => {
  expect(modelsOf("viprs", { pi: [0.1, 0.2, 0.1], h2: [0.5], lambdaMin: [0, "infer"] })).toEqual([
    { name: "lambda0_pi0.1", lambdaMin: 0, h2: 0.5, pi: 0.1 },
    { name: "lambda0_pi0.2", lambdaMin: 0, h2: 0.5, pi: 0.2 },
    { name: "lambdainfer_pi0.1", lambdaMin: "infer", h2: 0.5, pi: 0.1 },
    { name: "lambdainfer_pi0.2", lambdaMin: "infer", h2: 0.5, pi: 0.2 },
  ]);
  for (const size of [1, 40, 1e7]) expect(defaultAxes("viprs", size).pi.every((pi) => pi > 0 && pi < 1)).toBe(true);
});

test("shares follow the ELBO, unless a validation decides", () => {
  const fits = [{ elbo: -1e6 }, { elbo: -1e6 + Math.log(3) }];
  expect(sharesOf(fits, "elbo", undefined)).toEqual([0, 1]);
  expect(sharesOf(fits, "average", undefined)).toEqual([expect.closeTo(0.25, 8), expect.closeTo(0.75, 8)]);
  expect(sharesOf(fits, "validation", [0.2, 0.1])).toEqual([1, 0]);
});

test("a sample size is lowered only where the standard error contradicts it", () => {
  const n = vector(30, () => 1000);
  const warnings = [];
  // The fourth is as noisy as the first, but has the log odds of 2 that would make it so.
  const noises = vector(30, (at) => [0.004, 0.0015, NaN, 0.004][at] ?? 0.001);
  const [z, scales] = [vector(30, (at) => (at === 3 ? -3.2 : 0.5)), vector(30, () => 0.2)];
  lowerOverstated({ n, z, noises, scales }, "gwas", new Report({ warn: (message) => warnings.push(message) }));
  expect([...n.subarray(0, 4)]).toEqual([250, 1000, 1000, 1000]);
  expect(warnings).toEqual([expect.stringContaining("overstated for 1 association,")]);
});
