import fc from "fast-check";
import { expect, test } from "vitest";
import { formatNumber, parseNumber } from "./numbers.ts";

test("short decimals read exactly as Number reads them", () => {
  const texts = fc.string({
    unit: fc.constantFrom(..."01234567890123456789.-"),
    minLength: 1,
    maxLength: 18,
    size: "max",
  });
  fc.assert(
    fc.property(texts, (text) => void expect(parseNumber(text)).toBe(Number(text))),
    { seed: 6, numRuns: 5000 },
  );
});

test("small numbers keep six digits, at each power of ten too", () => {
  const edges = [1e-9, 1e-7, 9.9999996e-7, 9.9999996e-5, -1.2e-5, 9.99999e-10];
  expect(edges.map(formatNumber)).toEqual(["1e-09", "1e-07", "1e-06", "0.0001", "-1.2e-05", "9.99999e-10"]);
  for (let value = 1.1e-10; value < 1e-4; value *= 1.01937)
    expect(Number(formatNumber(value))).toBe(Number(value.toPrecision(6)));
});
