import fc from "fast-check";
import { expect, test } from "vitest";
import { shardRows } from "./shard.ts";
import { chooseUnrelated } from "./unrelated.ts";

const inOrder = (count) => [...Array(count).keys()];
const choose = (links, order) => [...chooseUnrelated(Uint32Array.from(links.flat()), order)];

test("of a trio the parents stay, and of two duplicates the better", () => {
  // prettier-ignore
  const links = [[0, 1], [0, 2], [3, 4]];
  expect(choose(links, [0, 1, 2, 4, 3, 5])).toEqual([0, 1, 1, 0, 1, 1]);
});

test("no link joins two that are kept, and each other sample has a link to one", () => {
  const link = fc.uniqueArray(fc.nat(24), { minLength: 2, maxLength: 2 });
  const graphs = fc.uniqueArray(link, { selector: (ends) => ends.toSorted().join(), maxLength: 120, size: "max" });
  fc.assert(
    fc.property(graphs, (links) => {
      const isKept = choose(links, inOrder(25));
      expect(links.filter(([a, b]) => isKept[a] && isKept[b])).toEqual([]);
      const isExcused = (sample) => links.some((ends) => ends.includes(sample) && ends.some((end) => isKept[end]));
      expect(inOrder(25).filter((sample) => !isKept[sample] && !isExcused(sample))).toEqual([]);
    }),
    { seed: 1 },
  );
});

test("of a tree it keeps as many as can be kept", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 40, size: "max" }), (draws) => {
      const links = draws.map((draw, at) => [draw % (at + 1), at + 1]);
      // The most that each subtree gives, with and without its root.
      const best = inOrder(links.length + 1).map(() => ({ with: 1, without: 0 }));
      for (const [parent, child] of links.toReversed()) {
        best[parent].with += best[child].without;
        best[parent].without += Math.max(best[child].with, best[child].without);
      }
      const kept = choose(links, inOrder(best.length)).filter(Boolean).length;
      expect(kept).toBe(Math.max(best[0].with, best[0].without));
    }),
    { seed: 2 },
  );
});

test("shards follow one another, cover every pair, and differ from their share by less than a row", () => {
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 300 }), fc.integer({ min: 1, max: 40 }), (samples, count) => {
      const lengthOf = (row) => samples - 1 - row;
      const spans = inOrder(count).map((at) => shardRows({ index: at + 1, count }, samples, lengthOf));
      expect([...spans.map(([from]) => from), samples - 1]).toEqual([0, ...spans.map(([, to]) => to)]);
      const share = (samples * (samples - 1)) / 2 / count;
      const pairs = spans.map(([from, to]) => inOrder(to - from).reduce((sum, at) => sum + lengthOf(from + at), 0));
      expect(Math.max(...pairs.map((one) => Math.abs(one - share)))).toBeLessThan(samples);
    }),
    { seed: 3 },
  );
});
