import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { availableKernels } from "../select.ts";
import { Base64Lines, decodeBase64 } from "./base64.ts";

const bytesOfLength = (length) => Buffer.from(Array.from({ length }, (_, at) => at * at * 37 + at + length));

describe.each(availableKernels())("%s", (kernel) => {
  test("lines hold Node's base64", () => {
    const lines = new Base64Lines(kernel);
    const row = fc.tuple(fc.constantFrom("", "1\t", "é\n😀\t"), fc.uint8Array({ maxLength: 200, size: "max" }));
    const property = fc.property(fc.array(row), (rows) => {
      let end = 0;
      const offsets = Uint32Array.of(0, ...rows.map(([, bytes]) => (end += bytes.length)));
      const heads = rows.map(([head]) => head);
      const found = lines.format(heads, Buffer.concat(rows.map(([, bytes]) => bytes)), offsets);
      const expected = rows.map(([head, bytes]) => `${head}${Buffer.from(bytes).toString("base64") || "."}\n`);
      expect(Buffer.from(found).toString()).toBe(expected.join(""));
    });
    fc.assert(property, { seed: 1 });
  });

  test("base64 of every length is decoded, and its neighbours are left alone", () => {
    for (let length = 0; length < 160; length++) {
      const bytes = bytesOfLength(length);
      const text = Buffer.from(`\t${bytes.toString("base64")}\n`);
      const into = Buffer.alloc(length + 2, 7);
      expect(decodeBase64(text, 1, text.length - 1, into, 1, length, kernel)).toBe(true);
      expect(into).toEqual(Buffer.from([7, ...bytes, 7]));
    }
  });

  test("a foreign character anywhere is refused, and so is another length", () => {
    const text = bytesOfLength(101).toString("base64");
    const decodes = (given, count = 101) =>
      decodeBase64(Buffer.from(given, "latin1"), 0, given.length, Buffer.alloc(count), 0, count, kernel);
    expect([100, 101, 102].map((count) => decodes(text, count))).toEqual([false, true, false]);
    for (let at = 0; at < text.length - 1; at++) {
      const foreign = "\t *,.:@[`{\xe9"[at % 11];
      expect(decodes(text.slice(0, at) + foreign + text.slice(at + 1)), `${foreign} at ${at}`).toBe(false);
    }
  });
});
