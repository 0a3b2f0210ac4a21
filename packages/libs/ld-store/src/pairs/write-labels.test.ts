import { expect, test } from "vitest";
import { LabelWriter } from "./write-labels.ts";

test("labels are right whether or not their cells need care, and as their buffer grows", () => {
  const set = ["chrom", "pos", "id", "a1", "a2"].map((field, at) => ({ before: at ? "\t" : "", field }));
  const ids = { rs1: "rs1", "a\tb": "a b", "é\n": "é ", "": "NA", 'q"\\ ': 'q"\\ ' };
  const some = Object.keys(ids).map((id, at) => ({ chrom: "1", pos: 10 ** (3 * at), id, a1: "A", a2: "CT" }));
  const variants = Array.from({ length: 5000 }, (_, at) => some[at % some.length]);
  const { text, pieces } = new LabelWriter([set], "tsv").label(variants, new Uint8Array(variants.length).fill(1));
  const labels = variants.map((_, at) => text.toString("utf8", pieces[2 * at], pieces[2 * at] + pieces[2 * at + 1]));
  expect(labels).toEqual(variants.map(({ pos, id }) => `1\t${pos}\t${ids[id]}\tA\tCT`));
});
