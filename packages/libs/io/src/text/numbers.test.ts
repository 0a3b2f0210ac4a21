import fc from "fast-check";
import { expect, test } from "vitest";
import { parseNumber } from "./numbers.ts";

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
