import fc from "fast-check";
import { expect, test } from "vitest";
import { pickSamples } from "./pick.ts";
import { availableKernels } from "./select.ts";

function pack(rows) {
  const byteOf = (row, at) => row.slice(4 * at, 4 * at + 4).reduce((byte, call, slot) => byte + call * 4 ** slot, 0);
  return Uint8Array.from(
    rows.flatMap((row) => Array.from({ length: Math.ceil(row.length / 4) }, (_, at) => byteOf(row, at))),
  );
}

test.each(availableKernels())("the %s kernel picks samples as indexing does", (kernel) => {
  const cases = fc
    .integer({ min: 1, max: 70 })
    .chain((samples) =>
      fc.tuple(
        fc.array(fc.array(fc.nat(3), { minLength: samples, maxLength: samples }), { minLength: 1, maxLength: 5 }),
        fc.shuffledSubarray([...Array(samples).keys()], { minLength: 1 }),
      ),
    );
  const agrees = ([rows, picks]) => {
    const expected = pack(rows.map((row) => picks.map((sample) => row[sample])));
    expect(pickSamples(pack(rows), rows[0].length, Uint32Array.from(picks), kernel)).toEqual(expected);
  };
  fc.assert(fc.property(cases, agrees), { seed: 1 });
});
