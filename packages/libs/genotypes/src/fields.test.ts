import fc from "fast-check";
import { expect, test } from "vitest";
import { decimalAt, positionAt } from "./fields.ts";

const field = (read, text) => read(Buffer.from(`9${text}9`), 1, text.length + 1);

test("decimals are read exactly as Number reads them", () => {
  const decimal = fc.stringMatching(/^-?\d{1,9}(\.\d{0,12})?(e-?\d)?$/);
  fc.assert(
    fc.property(decimal, (text) => Object.is(field(decimalAt, text), Number(text))),
    { seed: 1, numRuns: 3000 },
  );
});

test.each(["", ".", "1.2.3", "0x10", "1,5", "NA"])("%j is not a number", (text) => {
  expect([field(decimalAt, text), field(positionAt, text)]).toEqual([NaN, NaN]);
});
