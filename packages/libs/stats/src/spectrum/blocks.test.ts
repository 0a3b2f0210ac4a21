import fc from "fast-check";
import { expect, test } from "vitest";
import { dot } from "../vectors.ts";
import { leadingByBlocks } from "./blocks.ts";

const SETTINGS = { seed: 1, tolerance: 1e-9, maxVectors: 1000 };

function diagonal(values, width) {
  const multiply = async (vectors) => vectors.map((vector) => vector.map((entry, at) => entry * values[at]));
  return { size: values.length, width, multiply };
}

test("blocks find the leading pairs, with repeated eigenvalues and a matrix of low rank", () => {
  const eigenvalue = fc.oneof(
    fc.constantFrom(0, 0, 0, 7),
    fc.integer({ min: 1, max: 90_000 }).map((value) => value / 1000),
  );
  const spectra = fc.array(eigenvalue, { minLength: 1, maxLength: 70, size: "max" });
  return fc.assert(
    fc.asyncProperty(spectra, fc.integer({ min: 1, max: 12 }), async (values, count) => {
      const { pairs, converged } = await leadingByBlocks(diagonal(values, 8), count, SETTINGS);
      const expected = values.toSorted((a, b) => b - a).slice(0, count);
      expect(pairs.map(({ value }) => value)).toEqual(expected.map((value) => expect.closeTo(value, 6)));
      expect(converged).toBe(expected.length);
      const errors = pairs.flatMap(({ value, vector }, at) => [
        Math.hypot(...vector.map((entry, row) => entry * (values[row] - value))),
        ...pairs.map((other, of) => Math.abs(dot(vector, other.vector) - Number(at === of))),
      ]);
      expect(Math.max(...errors)).toBeLessThan(1e-6);
    }),
    { seed: 3, numRuns: 40 },
  );
});

test("when the vectors run out, it says how many pairs have converged", async () => {
  const values = Array.from({ length: 500 }, (_, at) => (at < 2 ? 100 + at : at / 500));
  const { pairs, converged } = await leadingByBlocks(diagonal(values, 4), 5, { ...SETTINGS, maxVectors: 32 });
  expect(converged).toBe(2);
  expect(pairs.map(({ value }) => Number(value.toFixed(0)))).toEqual([101, 100, 1, 1, 1]);
});
