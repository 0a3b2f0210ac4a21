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

test("exact decimals are as String has them", () => {
  const spread = Array.from({ length: 20_000 }, (_, at) => ((at * 7919) % 1e7) / 10 ** (at % 9));
  const edges = [1e-6, 1e-7, 0.1 + 0.2, 999_999_999.999999, 1e9 + 0.5, -1.5, -0, NaN, Infinity];
  expect([...edges, ...spread].filter((value) => formatExact(value) !== String(value))).toEqual([]);
});
