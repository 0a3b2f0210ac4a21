import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { availableKernels } from "../src/select.ts";
import { checkPass, forwardRows, pairsOf, runPass, SAMPLE_COUNTS } from "./check-pass.ts";
import { parseCalls, randomCalls } from "./cohort.ts";
import { isAmong, plainHaplotypeLd } from "./plain-ld.ts";

const kernels = availableKernels();
const ESTIMATORS = ["exact", "mean", "haplotype"];

describe("every kernel gives the plain version's r", () => {
  test.each(SAMPLE_COUNTS)("with %i samples", (samples) => {
    const recipe = fc.record({
      seed: fc.nat(),
      frequencies: fc.constantFrom("rare", "common", "mixed"),
      missingRate: fc.constantFrom(0, 0.01, 0.3, 0.9, 1),
      phasedRate: fc.constantFrom(0, 0.5, 1),
      linked: fc.boolean(),
    });
    const property = fc.property(recipe, (choices) => {
      const variants = randomCalls({ ...choices, samples, variants: 131 });
      for (const estimator of ESTIMATORS) checkPass(kernels, variants, forwardRows(131), { estimator }, 40);
    });
    fc.assert(property, { seed: samples, numRuns: samples < 1000 ? 5 : 2, endOnFailure: true });
  });

  test.each([511, 512, 513, 2560, 2561, 5121])("for common variants without LD in %i samples", (samples) => {
    const recipe = {
      seed: 1,
      samples,
      variants: 131,
      frequencies: "common",
      missingRate: 0.02,
      phasedRate: 1,
      linked: false,
    };
    const variants = randomCalls(recipe);
    for (const estimator of ESTIMATORS) checkPass(kernels, variants, forwardRows(131), { estimator }, 20);
  });

  test("for rows of any reach, on either side", () => {
    const property = fc.property(
      fc.nat(),
      fc.nat(300),
      fc.nat(300),
      fc.nat(40),
      fc.nat(60),
      (seed, left, right, gap, minN) => {
        const variants = randomCalls({ seed, samples: 70, variants: 400, missingRate: 0.2 });
        const rows = forwardRows(400)
          .filter(({ variant }) => variant % (gap + 1) === 0)
          .map(({ variant }) => ({
            variant,
            from: Math.max(0, variant + 1 - left),
            to: Math.min(400, variant + 1 + right),
          }));
        checkPass(kernels, variants, rows, { estimator: ESTIMATORS[seed % 3], minN });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
  });

  // Homozygotes side by side drive every counter to its limit.
  test.each([3, 4, 7, 8, 63, 64, 126, 127, 2560, 2561, 33000])("with a run of %i homozygotes", (carriers) => {
    const calls = (count) =>
      Array.from({ length: 2 * carriers + 1 }, (_, at) => parseCalls(at < count ? "1/1" : "0/0")[0]);
    const [full, nearlyFull] = [calls(carriers), calls(carriers - 1)];
    for (const copies of [4, 40]) {
      const variants = Array.from({ length: copies }, (_, at) => (at % 3 === 2 ? nearlyFull : full));
      checkPass(kernels, variants, forwardRows(copies), {}, 6);
    }
  });

  test("for haplotypes of a few samples, where the likelihood may have two peaks", () => {
    for (let samples = 2; samples < 12; samples++) {
      const variants = randomCalls({
        seed: samples,
        samples,
        variants: 40,
        frequencies: "common",
        phasedRate: 0.2 * (samples % 2),
      });
      checkPass(kernels, variants, forwardRows(40), { estimator: "haplotype" }, Infinity);
    }
  });
});

describe.each(kernels)("%s", (kernel) => {
  const pairOf = (x, y, settings) => runPass(kernel, [parseCalls(x), parseCalls(y)], forwardRows(2), settings);
  const listed = (minR2, dPrime = false) => ({ form: "pairs", minR2, dPrime });

  test("gives hand-worked values", () => {
    expect(pairOf("0/0 0/1 1/1", "0/0 0/1 1/1").r[0]).toBe(1);
    expect(pairOf("0/0 0/1 1/1 ./.", "1/1 0/1 0/0 0/0")).toEqual({ r: Float64Array.of(-1), n: Uint32Array.of(3) });
    expect(pairOf("0/0 0/1 1/1", "0/1 0/0 1/1").r[0]).toBe(0.5);
    expect(pairOf("1/1 1/1 0/1 0/1", "0/0 0/1 0/0 0/1").r[0]).toBe(0);
    expect(pairOf("0/0 0/0 1/1", "0/1 1/1 ./.").r[0]).toBeNaN();
  });

  test("takes haplotypes from phase where both calls have it", () => {
    const settings = { estimator: "haplotype", output: listed(0, true) };
    expect(pairOf("0|1 0|1 1|0", "1|0 1|0 0|1", settings)).toMatchObject({
      r: Float64Array.of(-1),
      dPrime: Float64Array.of(1),
    });
    expect(pairOf("0|1 0|1 0|0 1|1", "1|0 0|1 0|0 1|1", settings).r[0]).toBe(0.5);
    expect(pairOf("0/1 0/1 0|0 1|1", "1|0 0|1 0|0 1|1", settings).r[0]).toBe(1);
  });

  test("quantises with ties to even, and marks a pair without r", () => {
    const variants = ["0/0 0/1 1/1", "0/1 0/0 1/1", "1/1 0/1 0/0", "0/1 0/1 0/1"].map(parseCalls);
    const rowAs = (dtype) => [
      ...runPass(kernel, variants, forwardRows(4).slice(0, 1), { output: { form: "rows", dtype } }).r,
    ];
    expect(rowAs("int8")).toEqual([64, -127, -128]);
    expect(rowAs("int16")).toEqual([16384, -32767, -32768]);
    expect(rowAs("float32")).toEqual([0.5, -1, NaN]);
  });

  test.each([7, 90, 3000])("the screen loses no pair of %i complete samples, however near the threshold", (samples) => {
    const variants = randomCalls({ seed: samples, samples, variants: 280, missingRate: 0 });
    const rows = forwardRows(280, 150);
    const all = runPass(kernel, variants, rows, {});
    const pairs = pairsOf(rows).map((pair, at) => [...pair, all.r[at], samples]);
    const strong = pairs.map(([, , r]) => r * r).filter((r2) => r2 > 0.02);
    expect(strong.length).toBeGreaterThan(100);
    for (const minR2 of [0.005, 0.01, 0.2, strong[0], strong[50], 1].map((r2) => r2 * (1 - 1e-12))) {
      const found = runPass(kernel, variants, rows, { output: listed(minR2) });
      const listedPairs = Array.from(found.r, (r, at) => [found.variants[at], found.partners[at], r, found.n[at]]);
      expect(listedPairs.join(";")).toBe(pairs.filter(([, , r]) => r * r >= minR2).join(";"));
    }
  });

  test.each(ESTIMATORS)("lists just the %s pairs that reach a threshold, with D′", (estimator) => {
    const variants = randomCalls({ seed: 5, samples: 90, variants: 300, missingRate: 0.1, phasedRate: 0.3 });
    const rows = forwardRows(300, 150);
    const all = runPass(kernel, variants, rows, { estimator });
    const expected = pairsOf(rows)
      .map((pair, at) => [...pair, all.r[at], all.n?.[at] ?? 90])
      .filter(([, , r]) => r * r >= 0.31);
    const found = runPass(kernel, variants, rows, { estimator, output: listed(0.31, true) });

    expect(expected.length).toBeGreaterThan(100);
    expect(Array.from(found.r, (r, at) => [found.variants[at], found.partners[at], r, found.n[at]])).toEqual(expected);
    expected.forEach(([x, y], at) => {
      const answers = plainHaplotypeLd(variants[x], variants[y]).map(({ dPrime }) => dPrime);
      expect(isAmong(found.dPrime[at], answers, 1e-5), `D′ of ${x}, ${y}`).toBe(true);
    });
  });
});
