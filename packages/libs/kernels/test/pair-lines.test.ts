import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { availableKernels } from "../src/select.ts";
import { PairLines } from "../src/text/pair-lines.ts";

const NO_LABELS = { variants: 0, text: new Uint8Array(), pieces: new Uint32Array(), longest: 0 };

/** C's %g, apart from exact ties. */
function plainReal(value) {
  const [mantissa, power] = value.toExponential(5).split("e");
  if (value === 0 || (+power >= -4 && +power < 6)) return String(Number(value.toPrecision(6)));
  return `${Number(mantissa)}e${power[0]}${power.slice(1).padStart(2, "0")}`;
}

describe.each(availableKernels())("%s", (kernel) => {
  function format(value, numbers) {
    const lines = new PairLines(
      [
        { before: "", value },
        { before: "\n", value: "nothing" },
      ],
      "NA",
      kernel,
    );
    const zeros = new Uint32Array(numbers.length);
    const pairs = { first: zeros, second: zeros, r: Float64Array.from(numbers), n: Uint32Array.from(numbers) };
    let text = "";
    for (let at = 0, step = lines.capacity(NO_LABELS); at < numbers.length; at += step)
      text += Buffer.from(lines.format(NO_LABELS, pairs, at, Math.min(at + step, numbers.length))).toString();
    return text.split("\n").slice(0, -1);
  }

  test("writes the edges as %g does", () => {
    const values = [0, -0, 1, -1, 0.5, 0.9999996, 0.0001, 0.00009999996, 0.0000999, 1e-100, 0.03515625, 123456.7, NaN];
    expect(format("r", values).join(" ")).toBe("0 0 1 -1 0.5 1 0.0001 0.0001 9.99e-05 1e-100 0.0351562 123457 NA");
  });

  test("rounds a tie to even from either side", () => {
    const ties = [0.4515625, 0.4515635].flatMap((tie) => [tie - 2e-16, tie + 2e-16]);
    expect(format("r", ties)).toEqual(["0.451562", "0.451562", "0.451564", "0.451564"]);
  });

  test("writes six significant digits at every size", () => {
    const parts = fc.sample(fc.tuple(fc.integer(), fc.integer({ min: -45, max: 3 })), { seed: 1, numRuns: 20000 });
    const values = parts.map(([digits, power]) => digits * Math.PI * 10 ** power);
    for (let power = -300; power < 300; power++)
      values.push(10 ** power, 1.0000001 * 10 ** power, 9.99999 * 10 ** power);
    expect(format("r", values)).toEqual(values.map(plainReal));
  });

  test("writes fractions with any number of last zeros, and those beside each power of ten", () => {
    const values = [];
    for (let power = -6; power <= 0; power++) {
      for (const factor of [1, 1 - 1e-16, 1 + 3e-16, 0.9999994, 0.9999996]) values.push(factor * 10 ** power);
      for (let digits = 1; digits < 1e6; digits = Math.ceil(digits * 1.01)) values.push(-digits * 10 ** (power - 6));
    }
    expect(format("r", values)).toEqual(values.map(plainReal));
  });

  test("writes counts in full", () => {
    const counts = [
      0,
      9,
      10,
      2504,
      99999999,
      100000000,
      4294967295,
      ...fc.sample(fc.nat(), { seed: 1, numRuns: 5000 }),
    ];
    expect(format("n", counts)).toEqual(counts.map(String));
  });
});
