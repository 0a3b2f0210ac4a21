import { availableKernels, PgenDecoder, PgenEncoder } from "@ldpipe/kernels";
import { describe, expect, test } from "vitest";
import { linesOf, rowsOfBatch } from "../../test/pgen-rows.ts";
import { drawVariant, drawVariants, plainRecords, rowsOfVariant, seededRandom } from "../../test/plain-pgen.ts";
import { callAt } from "../calls.ts";

/** Decodes one record a run, so that the base must last from one to the next. */
function decode(records, variants, kernel) {
  const samples = variants[0].pairs.length;
  const count = variants.reduce((sum, { alts }) => sum + alts, 0);
  const bytes = count * Math.ceil(samples / 4);
  const dirty = (type, length) => new type(length).fill(0x5a);
  const rows = {
    calls: dirty(Uint8Array, bytes),
    phase: dirty(Uint8Array, bytes),
    dosages: dirty(Uint16Array, count * samples),
  };
  const decoder = new PgenDecoder(samples, 300, kernel);
  let first = 0;
  records.forEach(({ type, bytes }, at) => {
    const { alts } = variants[at];
    decoder.records.set(bytes);
    for (let alt = 1; alt <= alts; alt++) decoder.add(0, bytes.length, type, alts, alt);
    expect(decoder.run(rows, first)).toBe(-1);
    first += alts;
  });
  return { variants: new Array(count).fill({}), ...rows };
}

function encode(batch, samples, kernel) {
  const records = [];
  for (const { bytes, types, lengths } of new PgenEncoder(samples, kernel).encode(batch)) {
    let end = 0;
    types.forEach((type, at) => records.push({ type, bytes: bytes.slice(end, (end += lengths[at])) }));
  }
  return records;
}

const textOf = (batch, samples) => linesOf(rowsOfBatch(batch, samples));

describe("every kernel", () => {
  test.each([1, 3, 32, 33, 256, 700])("tallies records of %i samples as their rows count", (samples) => {
    const random = seededRandom(samples);
    const variants = drawVariants(random, samples, 150).filter(({ alts }) => alts === 1);
    const records = plainRecords(variants, random);
    expect(new Set(records.map(({ type }) => type & 7)).size).toBeGreaterThan(4);
    const { calls } = decode(records, variants);
    const expected = variants.flatMap((_, row) => {
      const codes = Array.from({ length: samples }, (_, at) => callAt(calls, row * Math.ceil(samples / 4), at));
      return [1, 2, 3].map((call) => codes.filter((code) => code === call).length);
    });
    for (const kernel of availableKernels()) {
      const [decoder, tallies] = [new PgenDecoder(samples, 7, kernel), new Uint32Array(expected.length)];
      for (let first = 0; first < records.length; first += 7) {
        records.slice(first, first + 7).reduce((start, { type, bytes }) => {
          decoder.records.set(bytes, start);
          decoder.add(start, bytes.length, type, 1, 1);
          return start + bytes.length;
        }, 0);
        expect(decoder.tally(tallies, first)).toBe(-1);
      }
      expect([...tallies]).toEqual(expected);
    }
  });

  test.each([
    [[5, 3], -1],
    [[5, 0], 0],
    [[5, 4], 0],
    [[9, 1], 0],
  ])("checks the first sample and step %j of a sparse record of nine samples that is only tallied", (list, damaged) => {
    const SPARSE = 4;
    for (const kernel of availableKernels()) {
      const decoder = new PgenDecoder(9, 2, kernel);
      decoder.records.set([2, list[0], 0b0101, list[1], 0]);
      decoder.add(0, 4, SPARSE, 1, 1);
      decoder.add(4, 1, SPARSE, 1, 1);
      expect(decoder.tally(new Uint32Array(6), 0)).toBe(damaged);
    }
  });

  test.each([1, 3, 31, 32, 33, 57, 255, 256])("decodes every kind of record of %i samples", (samples) => {
    const random = seededRandom(samples);
    const variants = drawVariants(random, samples, 60);
    if (samples === 33)
      variants.push(...[16, 256, 257, 258].map((alts) => drawVariant(random, samples, { alts, phasedShare: 1 })));
    const records = plainRecords(variants, random);
    const [first, ...others] = availableKernels().map((kernel) => decode(records, variants, kernel));
    expect(textOf(first, samples)).toEqual(linesOf(variants.flatMap(rowsOfVariant)));
    for (const other of others)
      expect(Buffer.concat([other.calls, other.phase]).equals(Buffer.concat([first.calls, first.phase]))).toBe(true);
    for (const other of others) expect(other.dosages.join()).toBe(first.dosages.join());
  });

  test.each([1, 33, 700])("encodes %i samples to the same records, which decode to what was given", (samples) => {
    const random = seededRandom(samples);
    const inverted = (variant) => ({
      ...variant,
      pairs: variant.pairs.map((pair) => pair?.map((allele) => 1 - allele)),
      dosages: variant.dosages.map(() => undefined),
    });
    const blank = (variant, most) => ({
      ...variant,
      pairs: variant.pairs.map((pair, at) => (at % 50 ? most : pair)),
      dosages: [],
    });
    const variants = drawVariants(random, samples, 40, [1]).flatMap((one, at) => [
      one,
      ...(at % 4 ? [] : [one, inverted(one), blank(one, at % 8 ? undefined : [1, 1])]),
    ]);
    const batch = decode(plainRecords(variants, random), variants);
    const [records, ...others] = availableKernels().map((kernel) => encode(batch, samples, kernel));
    const flat = (list) => list.map(({ type, bytes }) => `${type} ${bytes}`);
    for (const other of others) expect(flat(other)).toEqual(flat(records));
    expect(textOf(decode(records, variants), samples)).toEqual(linesOf(variants.flatMap(rowsOfVariant)));
    if (samples < 700) return;
    expect(new Set(records.map(({ type }) => type & 7))).toEqual(new Set([0, 1, 2, 3, 4, 6, 7]));
    expect(new Set(records.map(({ type }) => type & 0x60))).toEqual(new Set([0, 0x20, 0x40, 0x60]));
  });
});
