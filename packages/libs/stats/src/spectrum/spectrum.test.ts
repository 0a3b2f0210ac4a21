import fc from "fast-check";
import { expect, test } from "vitest";
import { extremeEigenvalues } from "./extremes.ts";
import { leadingEigenpairs } from "./leading.ts";

const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** A matrix with these eigenvalues: a diagonal one between two reflections. */
function withEigenvalues(values) {
  const normal = values.map((_, at) => Math.sin(at * at + 1));
  const reflect = (vector) => {
    const along = (2 * dot(vector, normal)) / dot(normal, normal);
    return vector.map((entry, at) => entry - along * normal[at]);
  };
  return { size: values.length, multiply: (vector) => reflect(reflect(vector).map((entry, at) => entry * values[at])) };
}

const spectra = fc.array(
  fc.oneof(
    fc.constantFrom(0, 1, 7, 7, -2),
    fc.integer({ min: -3000, max: 90_000 }).map((value) => value / 1000),
  ),
  { minLength: 1, maxLength: 120, size: "max" },
);

test("the extremes are those of the spectrum", () =>
  fc.assert(
    fc.asyncProperty(spectra, async (values) => {
      const { min, max, converged } = await extremeEigenvalues(withEigenvalues(values), 1e-9);
      expect(converged).toBe(true);
      expect(min).toBeCloseTo(Math.min(...values), 7);
      expect(max).toBeCloseTo(Math.max(...values), 7);
    }),
    { seed: 1, numRuns: 60 },
  ));

test.each([0, 5, 200])("a crowded lower end is found with room for only %i vectors", async (vectors) => {
  const values = Array.from({ length: 1500 }, (_, at) => (at < 10 ? 10 * (at + 1) : (at / 1500) ** 2 - 0.01));
  const { min, max } = await extremeEigenvalues(withEigenvalues(values), 1e-6, vectors * 8 * values.length);
  expect(Math.abs(min - Math.min(...values))).toBeLessThan(2e-6);
  expect(max).toBeCloseTo(100, 8);
});

test("leading pairs are orthonormal eigenpairs, repeated ones included", () =>
  fc.assert(
    fc.asyncProperty(spectra, fc.integer({ min: 1, max: 12 }), async (values, count) => {
      const matrix = withEigenvalues(values);
      const pairs = await leadingEigenpairs(matrix, count);
      const expected = values.toSorted((a, b) => b - a).slice(0, count);
      expect(pairs.map(({ value }) => value)).toEqual(expected.map((value) => expect.closeTo(value, 6)));
      pairs.forEach(({ value, vector }, at) => {
        const residual = matrix.multiply(vector).map((entry, row) => entry - value * vector[row]);
        expect(Math.hypot(...residual)).toBeLessThan(1e-6);
        pairs.forEach((other, of) => expect(dot(vector, other.vector)).toBeCloseTo(Number(at === of), 6));
      });
    }),
    { seed: 2, numRuns: 80 },
  ));

// Unlike the reflections' rounding error, that of Z(Z'v) lies almost wholly along the eigenvectors already found.
test.each([1, 2, 5, 11])("a matrix of rank %i has no more eigenvalues above 0", async (rank) => {
  for (const size of [rank + 1, 16, 40, 150]) {
    for (const isInPerfectLd of [true, false]) {
      const entry = (row, column) =>
        isInPerfectLd ? Number(row % rank === column) : Math.sin((row + 1) ** 2 * (column + 1));
      const columns = Array.from({ length: rank }, (_, column) =>
        Array.from({ length: size }, (_, row) => entry(row, column)),
      );
      const multiply = (vector) => {
        const sums = columns.map((column) => dot(column, vector));
        return vector.map((_, row) =>
          dot(
            sums,
            columns.map((column) => column[row]),
          ),
        );
      };
      const pairs = await leadingEigenpairs({ size, multiply }, rank + 8);
      const trace = columns.reduce((sum, column) => sum + dot(column, column), 0);
      expect(pairs).toHaveLength(Math.min(size, rank + 8));
      expect(pairs.reduce((sum, { value }) => sum + value, 0)).toBeCloseTo(trace, 7);
      pairs.forEach(({ value, vector }, at) => {
        if (at >= rank) expect(value).toBeCloseTo(0, 8);
        pairs.forEach((other, of) => expect(dot(vector, other.vector)).toBeCloseTo(Number(at === of), 7));
      });
    }
  }
});
