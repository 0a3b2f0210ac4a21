import { availableKernels, ReportLines } from "@ldpipe/kernels";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatNumber } from "./numbers.ts";

test.each(availableKernels())("%s writes the lines of a report as the table writer does", (kernel) => {
  const lines = new ReportLines(["count", "real", "negativePower"], kernel);
  const real = fc.oneof(fc.double({ min: 1e-300, max: 2 }), fc.constant(0));
  const row = fc.tuple(fc.stringMatching(/^[a-zé\t]*$/), fc.nat(), real, fc.constantFrom(0, 301, 123_456));
  const check = (rows) => {
    const labels = Buffer.from(rows.map(([label]) => `${label}\n`).join(""));
    const text = lines.format(labels, Float64Array.from(rows.flatMap(([, ...cells]) => cells)));
    const expected = rows.map(
      ([label, count, value, power]) => `${label}\t${count}\t${formatNumber(value)}${power ? `e-${power}` : ""}\n`,
    );
    expect(Buffer.from(text).toString()).toBe(expected.join(""));
  };
  fc.assert(fc.property(fc.array(row), check), { seed: 1, numRuns: 30 });
});
