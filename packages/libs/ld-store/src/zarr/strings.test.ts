import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeStrings, PackedStrings } from "./strings.ts";

test("any stretch of packed strings is that of the strings", () => {
  const strings = fc.array(fc.oneof(fc.string(), fc.string({ unit: "grapheme" }), fc.constant("A".repeat(200))));
  const property = fc.property(strings, fc.nat(), fc.nat(20), (all, start, count) => {
    const from = start % (all.length + 1);
    expect(new PackedStrings(encodeStrings(all)).slice(from, from + count)).toEqual(all.slice(from, from + count));
  });
  fc.assert(property, { seed: 1 });
});

test("strings that are cut short are refused", () => {
  const bytes = encodeStrings(["rs1", "rs22"]);
  for (let end = 0; end < bytes.length; end++) expect(() => new PackedStrings(bytes.subarray(0, end))).toThrow();
});

test("a string is found wherever it stands, and not within others", () => {
  const all = ["rs1", "rs12", "\x03\0\0\0rs1", "", "rs1", "é"];
  const packed = new PackedStrings(encodeStrings(all));
  expect(["rs1", "é", "rs", ""].map((string) => packed.placesOf(string))).toEqual([[0, 4], [5], [], [3]]);
});
