import { expect, test } from "vitest";
import { formatExact, formatNumber } from "./numbers.ts";

test("numbers of everyday size round as toPrecision does, at ties and powers of ten too", () => {
  const edges = [1e-4, 0.00099999949, 0.00099999951, 0.9999995, 0.1015625, 1.000005, 99_999.95, 999_998.5, 999_999.4];
  const spread = Array.from({ length: 30_000 }, (_, at) => 10 ** (at / 3001 - 4) * (at % 2 ? -1 : 1));
  const ties = Array.from({ length: 10_000 }, (_, at) => (1_000_005 + 890 * at) / 10 ** (1 + (at % 10)));
  const differs = (value) => formatNumber(value) !== String(Number(value.toPrecision(6)));
  expect([...edges, ...spread, ...ties].filter(differs)).toEqual([]);
});

test("exact numbers keep every digit", () => {
  const values = [0, -0, 7, 999, 1000, 1_002_003, 2 ** 32 - 1, 2 ** 32, -5, 0.125];
  expect(values.map(formatExact)).toEqual(values.map(String));
});
