import { expect, test } from "vitest";
import { replicate } from "../support/heritability.ts";
import { sandbox } from "../support/shell.ts";

const box = sandbox();

test.each([
  [0.4, 0.5],
  [0.2, 0],
])("30 simulated traits give back h2 %d and rg %d, with honest errors", async (h2, rg) => {
  const found = await replicate(box, { samples: 12_000, variants: 30_000, pairs: 15, h2, rg });
  expect(Math.abs(found.h2.mean / h2 - 1)).toBeLessThan(0.1);
  expect(Math.abs(found.rg.mean - rg)).toBeLessThan(0.07);
  expect(Math.abs(found.intercept.mean - 1)).toBeLessThan(0.06);
  // Both traits are measured in the same people, so this intercept is their phenotypic correlation.
  expect(Math.abs(found.shared.mean - rg * h2)).toBeLessThan(0.06);
  for (const { se, spread } of [found.h2, found.rg])
    expect(Math.abs(Math.log(se / spread))).toBeLessThan(Math.log(1.6));
});
