import { expect, it } from "vitest";
import { duplicateKey, KeySet } from "./duplicates.ts";

it("holds keys as a Set does, while it grows", () => {
  const [keys, plain] = [new KeySet(), new Set()];
  const differing = Array.from({ length: 60_000 }, (_, at) => `1\t${(at * 7919) % 40_009}\tA\tG`).filter(
    (key) => keys.has(key) !== plain.has(key) || keys.add(key) !== plain.size < plain.add(key).size,
  );
  expect([differing, plain.size]).toEqual([[], 40_009]);
});

it("takes swapped bases and another spelling as one variant, but not a swapped indel or an unknown place", () => {
  const keyOf = (chrom, pos, a1, a2) => duplicateKey("variant")({ chrom, pos, id: ".", a1, a2, cm: 0 });
  expect(keyOf("chr1", 5, "a", "G")).toBe(keyOf("1", 5, "G", "A"));
  expect(keyOf("1", 5, "AT", "A")).not.toBe(keyOf("1", 5, "A", "AT"));
  expect(keyOf("1", 0, "A", "G")).toBeUndefined();
});
