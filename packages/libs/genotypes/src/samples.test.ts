import { expect, test } from "vitest";
import { SampleIndex } from "./samples.ts";

const idOf = (text) => ({ fid: text.split(" ").at(-2), iid: text.split(" ").at(-1) });

test.each([
  ["f a", [0]],
  ["g a", []],
  ["a a", [0]],
  ["g b", [1]],
  ["g c", [3]],
  ["h c", [4]],
  ["c", [2, 3, 4]],
  ["d", []],
])("%s means the samples %j", (id, places) => {
  expect(new SampleIndex(["f a", "0 b", "f c", "g c", "0 c"].map(idOf)).find(idOf(id))).toEqual(places);
});

test("families that number their members alike are searched in linear time", () => {
  const samples = Array.from({ length: 200_000 }, (_, at) => ({ fid: `f${at >> 1}`, iid: String(at & 1) }));
  const index = new SampleIndex(samples);
  expect(samples.every((sample, at) => index.find(sample).join() === String(at))).toBe(true);
});
