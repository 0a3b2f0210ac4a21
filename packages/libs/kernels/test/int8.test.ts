import { expect, test } from "vitest";
import { availableKernels } from "../src/select.ts";
import { forwardRows, runPass } from "./check-pass.ts";
import { parseCalls, randomCalls } from "./cohort.ts";

function plainInt8(r) {
  if (Number.isNaN(r)) return -128;
  const nearest = Math.round(127 * r);
  return nearest - 127 * r === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

// Few samples give many exact halves. Nearly constant variants lose most digits in the covariance.
test.each([6, 37, 4000])("int8 of %i complete samples is the rounded r, on every kernel", (samples) => {
  const nearlyConstant = [0, 1, 2, 3].map((others) =>
    parseCalls(`${"0/1 ".repeat(samples - others)}${"1/1 ".repeat(others)}`.trim()),
  );
  const random = randomCalls({ seed: samples, samples, variants: 140, missingRate: 0 });
  const variants = random.toSpliced(70, 0, ...nearlyConstant);
  const rows = forwardRows(variants.length, 101);
  const expected = Int8Array.from(runPass("wasm", variants, rows).r, plainInt8).join();
  for (const kernel of availableKernels()) {
    expect(
      runPass(kernel, variants, rows, { output: { form: "rows", dtype: "int8", withN: false } }).r.join(),
      kernel,
    ).toBe(expected);
  }
});
