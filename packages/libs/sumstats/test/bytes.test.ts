import { formatNumber, parseNumber, splitCells } from "@ldpipe/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cells } from "../src/read/cells.ts";
import { LineBuffer } from "@ldpipe/io";

const RUNS = { seed: 1, numRuns: 5000 };
const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 24 });

test("cells are split as by the general splitter", () => {
  const property = fc.property(fc.constantFrom("\t", ",", " "), textOf('ab1\t\t, "é'), (delimiter, rest) => {
    const bytes = Buffer.from(`\nx${rest}\n`);
    const cells = new Cells(delimiter, 30);
    cells.split(bytes, 1, bytes.length - 1);
    expect(Array.from({ length: cells.count }, (_, at) => cells.text(at))).toEqual(splitCells(`x${rest}`, delimiter));
  });
  fc.assert(property, RUNS);
});

test("numbers are read as parseNumber reads them", () => {
  const printed = fc
    .tuple(fc.double(), fc.integer({ min: 1, max: 18 }))
    .map(([value, digits]) => value.toPrecision(digits));
  const property = fc.property(fc.oneof(textOf("0112345.-+eE"), printed), (text) => {
    const cells = new Cells("\t", 2);
    cells.set([text, "5"]);
    expect(cells.number(0)).toBe(parseNumber(text));
  });
  fc.assert(property, RUNS);
});

test("numbers are written as formatNumber writes them", () => {
  const decimal = fc.tuple(fc.integer({ min: -99_999_999, max: 99_999_999 }), fc.integer({ min: -110, max: 3 }));
  const nearEdge = fc.tuple(fc.constantFrom(1, 9.999995, 9.9999949, 1.234565, 5, 1.5), fc.integer({ min: -8, max: 8 }));
  const values = fc.oneof(decimal, nearEdge, fc.tuple(fc.nat(99_999_999), fc.integer({ min: -12, max: 0 })));
  const line = new LineBuffer();
  const property = fc.property(values, ([digits, power]) => {
    const value = Number(`${digits}e${power}`);
    line.rounded(value);
    line.text(" é\t");
    line.exact(value);
    expect(line.take().toString()).toBe(`${formatNumber(value)} é ${value}`);
  });
  fc.assert(property, RUNS);
});
