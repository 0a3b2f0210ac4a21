import fc from "fast-check";
import { expect, test } from "vitest";
import { availableKernels } from "../select.ts";
import { BIM_LINE, orderedBimLines, scanBim } from "./bim.ts";

function plainScan(text, capacity) {
  const lines = text
    .split("\n")
    .slice(0, -1)
    .map((line) => line.trim().split(/\s+/));
  const unusual = lines.findIndex((fields) => fields.length !== 6);
  const numberOf = (field, form) => (field.length <= 15 && form.test(field) ? Number(field) : NaN);
  return lines.slice(0, Math.min(capacity, unusual < 0 ? Infinity : unusual)).map((fields, at) => ({
    fields,
    cm: numberOf(fields[2], /^\d+\.?\d*$/),
    pos: numberOf(fields[3], /^\d+$/),
    repeats: fields[0] === lines[at - 1]?.[0],
  }));
}

const field = fc.oneof(
  fc.constantFrom("1", "11", "0.25", "1e-3", ".5", "-7", "1.2.3"),
  fc.stringMatching(/^\d{1,9}\.?\d{0,9}$/),
);
const line = fc
  .tuple(
    fc
      .oneof({ arbitrary: fc.constant(6), weight: 20 }, fc.nat(8))
      .chain((count) => fc.array(field, { minLength: count, maxLength: count })),
    fc.constantFrom("\t", " ", "   "),
    fc.constantFrom("\n", "\r\n", " \n ", "\n"),
  )
  .map(([fields, separator, ending]) => fields.join(separator) + ending);

test.each(availableKernels())("%s: the lines of a .bim are those that a plain split finds", (kernel) => {
  const property = fc.property(
    fc.array(line),
    fc.constantFrom("", "1 a 0 5 A G"),
    fc.nat(12),
    (lines, last, capacity) => {
      const text = lines.join("") + last;
      const numbers = new Float64Array((capacity + 1) * BIM_LINE.doubles);
      const words = new Int32Array(numbers.buffer);
      const found = Array.from({ length: scanBim(Buffer.from(text), numbers, kernel) }, (_, at) => ({
        fields: ["chrom", "id", "cmText", "posText", "a1", "a2"].map((name) =>
          text.slice(...words.subarray(at * BIM_LINE.words + BIM_LINE[name]).subarray(0, 2)),
        ),
        cm: numbers[at * BIM_LINE.doubles + BIM_LINE.cm],
        pos: numbers[at * BIM_LINE.doubles + BIM_LINE.pos],
        repeats: words[at * BIM_LINE.words + BIM_LINE.repeatsChrom] === 1,
      }));
      expect(found).toEqual(plainScan(text, capacity + 1));
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each(availableKernels())("%s: a run of ordered lines ends before any that needs a look", (kernel) => {
  const run = ["1 a 0 5 A G\n", "1\tb\t0.5\t5\tA\tG\r\n", "1 c 0 9 A G\n"];
  const ends = ["", "1 d 0 8 A G\n", "11 d 0 10 A G\n", "1 d 0 10 A\n", "1 d x 10 A G\n", "1 d 0 -10 A G\n"];
  for (const end of [...ends, '1 "d" 0 10 A G\n', "1 d 0 10 A G", "\n1 d 0 10 A G\n"]) {
    const found = orderedBimLines(Buffer.from(run.join("") + end), kernel);
    expect(found, end).toEqual({ count: 2, last: run[0].length + run[1].length });
  }
});

test.each(availableKernels())("%s: a scan ends before a comment, a quote or what may be a Unicode space", (kernel) => {
  const count = (line) =>
    scanBim(Buffer.from(`1 a 0 5 A G\n${line}\n`), new Float64Array(2 * BIM_LINE.doubles), kernel);
  const odd = ["#1 b 0 6 A G", '"1" b 0 6 A G', '1 b 0 6 A "G"', "\ufeff1 b 0 6 A G", "1 b 0 6 A G\u00a0"];
  expect(odd.map(count)).toEqual(odd.map(() => 1));
  expect(count("1 #bé1 0 6 A G")).toBe(2);
});
