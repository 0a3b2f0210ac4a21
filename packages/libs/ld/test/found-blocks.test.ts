import fc from "fast-check";
import { expect, test } from "vitest";
import { inJob, makeMatrix, rowsOf, sourceOf, variantAt } from "../../ld-store/test/matrices.ts";
import { CutFinder } from "../src/estimators/cuts.ts";
import { inFoundBlocks } from "../src/estimators/found-blocks.ts";

/** The least cost of cutting from `start` on into blocks of at most `limit`, by trying every way. */
function plainLeastCost(costs, limit, start = 0) {
  if (start === costs.length) return 0;
  const ends = Array.from({ length: Math.min(limit, costs.length - start) }, (_, at) => start + at + 1);
  return Math.min(...ends.map((end) => costs[end - 1] + plainLeastCost(costs, limit, end)));
}

test("within the lookahead, the cuts cost the least that any can", () => {
  const anyCosts = fc.array(fc.nat(9), { minLength: 1, maxLength: 14, size: "max" });
  fc.assert(
    fc.property(anyCosts, fc.integer({ min: 4, max: 8 }), (costs, limit) => {
      const finder = new CutFinder();
      costs.forEach((cost, at) => finder.add(Math.min(costs.length, at + limit), cost));
      let total = 0;
      for (let next; (next = finder.next(true));) total += next.cost;
      expect([finder.start, total]).toEqual([costs.length, plainLeastCost(costs, limit)]);
    }),
    { seed: 3, numRuns: 200 },
  );
});

/** Variants 100 bp apart, with r 0.6 inside planted blocks and 0.05 between them, in a window of 21 variants. */
function planted(sizes, chrom = "1") {
  const owners = sizes.flatMap((size, block) => Array(size).fill(block));
  const matrix = makeMatrix(
    owners.map((_, at) => variantAt(chrom, 100 * (at + 1), `v${at}`)),
    { dtype: "float32", kb: 2 },
  );
  const rows = matrix.rows.map(({ variant, r }, i) => ({
    variant,
    r: r.map((_, k) => Math.fround(owners[i] === owners[i + 1 + k] ? 0.6 : 0.05)),
  }));
  return { header: matrix.header, rows };
}

const split = (matrix, blockRows, said) =>
  inJob((job) => rowsOf({ blocks: () => inFoundBlocks(sourceOf(matrix, blockRows), job.report) }), said);

test("planted blocks are never cut, however the rows arrive", () => {
  const anySizes = fc.array(fc.integer({ min: 1, max: 21 }), { minLength: 1, maxLength: 25, size: "max" });
  return fc.assert(
    fc.asyncProperty(anySizes, fc.integer({ min: 1, max: 50 }), async (sizes, blockRows) => {
      const [one, two] = [planted(sizes), planted(sizes.toReversed(), "2")];
      const matrix = { header: one.header, rows: [...one.rows, ...two.rows] };
      const rows = await split(matrix, blockRows);
      const strong = (all) => all.map(({ r }) => r.filter((value) => value > 0.5).length);
      expect(strong(rows)).toEqual(strong(matrix.rows));
      rows.forEach(({ r }, at) => r.length > 0 && expect(rows[at + 1].r.length).toBe(r.length - 1));
      expect(rows).toEqual(await split(matrix, 1000));
    }),
    { seed: 4, numRuns: 30 },
  );
});

test("a block past the limit is cut, but not between variants of one position", async () => {
  const matrix = planted([1, 21]);
  matrix.rows[1].variant.pos = matrix.rows[0].variant.pos;
  const said = [];
  const rows = await split(matrix, 5, said);
  expect(rows[0].r.length).toBeGreaterThan(0);
  // One variant loses its 20 of the block's 210 pairs.
  expect(said).toEqual([expect.stringContaining("the cuts lose at most 9.5%")]);
});
