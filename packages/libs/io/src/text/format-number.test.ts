import { expect, test } from "vitest";
import { formatExact, formatNumber } from "./numbers.ts";

test("numbers of everyday size round as toPrecision does, at powers of ten too", () => {
  const edges = [1e-4, 0.00099999949, 0.00099999951, 0.9999995, 1.0000051, 99_999.951, 999_999.4];
  const spread = Array.from({ length: 30_000 }, (_, at) => 10 ** (at / 3001 - 4) * (at % 2 ? -1 : 1));
  const differs = (value) => formatNumber(value) !== String(Number(value.toPrecision(6)));
  expect([...edges, ...spread].filter(differs)).toEqual([]);
});

test("ties go to the even digit", () => {
  const ties = [0.1015625, -0.1015635, 289 / 640, 999_998.5, 1_000_005, 1.234565e-20, 9.999995e30];
  expect(ties.map(formatNumber).join(" ")).toBe("0.101562 -0.101564 0.451562 999998 1e+06 1.23456e-20 1e+31");
});

test("exact numbers keep every digit", () => {
  const values = [0, -0, 7, 999, 1000, 1_002_003, 2 ** 32 - 1, 2 ** 32, -5, 0.125];
  expect(values.map(formatExact)).toEqual(values.map(String));
});
