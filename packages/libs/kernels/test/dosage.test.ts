import { expect, test } from "vitest";
import { availableKernels, correlateDosages, newDosagePage, writeDosages } from "../src/index.ts";
import { MISSING, plainDosageLd, randomDosages } from "./plain-dosage.ts";

function correlate(rows, window, settings, kernel) {
  const samples = rows[0].length;
  const pages = Array.from({ length: Math.ceil(rows.length / 64) }, () => newDosagePage(samples, kernel));
  const totals = rows.map((row, at) => writeDosages(pages[at >> 6], at % 64, row, kernel));
  const ends = Uint32Array.from(rows.slice(0, 64), (_, at) => Math.min(rows.length, at + window));
  return {
    totals,
    ends,
    ...correlateDosages({ samples, fillsMean: false, minN: 0, pages, ends, ...settings }, kernel),
  };
}

test.each([
  [1, 4, 4, 0, {}],
  [5, 70, 9, 0.4, {}],
  [5, 70, 9, 0.4, { fillsMean: true }],
  [47, 135, 72, 0.1, { minN: 40 }],
  [192, 20, 20, 0.05, { fillsMean: true, minN: 180 }],
  [193, 20, 20, 0, { fillsMean: true }],
  [1537, 14, 14, 0.02, {}],
  [3100, 12, 12, 0.02, { fillsMean: true }],
])("%i samples, %i variants, window %i, %f missing, %j", (samples, variants, window, missingRate, settings) => {
  const rows = randomDosages(samples, variants, samples, missingRate);
  const [first, ...others] = availableKernels().map((kernel) => correlate(rows, window, settings, kernel));
  const wrong = [];
  first.ends.forEach((end, x) => {
    for (let y = x + 1, at = first.offsets[x]; y < end; y++, at++) {
      const { r, n } = plainDosageLd(rows[x], rows[y], settings);
      const isClose = Number.isNaN(r) ? Number.isNaN(first.r[at]) : Math.abs(first.r[at] - r) < 1e-12;
      if (!isClose || first.n[at] !== n) wrong.push([x, y, r, first.r[at], n, first.n[at]]);
    }
  });
  expect(wrong).toEqual([]);
  expect(first.totals.map(({ varies }) => varies)).toEqual(
    rows.map((row) => new Set(row.filter((dosage) => dosage !== MISSING)).size > 1),
  );
  for (const other of others) expect(Buffer.from(other.r.buffer).equals(Buffer.from(first.r.buffer))).toBe(true);
});

test.each(availableKernels())("%s loses no digits on a biobank's rarest dosages", (kernel) => {
  const samples = 300_000;
  const rows = [0, 0, 32768].map((dosage) => new Uint16Array(samples).fill(dosage));
  [rows[0][5], rows[1][5], rows[1][6], rows[2][7]] = [1, 1, 1, 32767];
  const { r, totals } = correlate(rows, 3, {}, kernel);
  expect(r[0]).toBeCloseTo(Math.sqrt((samples - 2) / (2 * (samples - 1))), 14);
  expect(r[1] * (samples - 1)).toBeCloseTo(1, 12);
  expect(totals[0]).toEqual({ called: samples, af: 1 / 32768 / samples, varies: true });
});

test("only the pairs of targets are computed", () => {
  const rows = randomDosages(3, 70, 30, 0.1);
  const targets = Uint8Array.from(rows, (_, at) => at === 3 || at === 66);
  const [all, some] = [correlate(rows, 70, {}), correlate(rows, 70, { targets })];
  const expected = [...all.ends].flatMap((end, x) =>
    Array.from({ length: end - x - 1 }, (_, at) =>
      targets[x] || targets[x + 1 + at] ? all.r[all.offsets[x] + at] : NaN,
    ),
  );
  expect([...some.r]).toEqual(expected);
});
