import { Job, TableWriter } from "@ldpipe/io";
import fc from "fast-check";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { PAIR_COLUMNS, writePairs } from "./write.ts";

const folder = mkdtempSync(join(tmpdir(), "ldpipe-pairs-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function written(format, write, threads = 1) {
  const [job, path] = [new Job(threads), join(folder, "pairs")];
  await job.run(() => write(job, { path, format }));
  return readFileSync(path, "utf8");
}

function plainCell({ variants, first, second, r, n, dPrime }, at, name) {
  const variant = variants[name.endsWith("_a") ? first[at] : second[at]];
  return { n: n[at], r: r[at], r2: r[at] ** 2, dprime: dPrime?.[at] ?? NaN }[name] ?? variant[name.slice(0, -2)];
}

const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.constantFrom('"\\\t\n', "ACGT".repeat(40000)));
const fraction = fc.nat(1000002).map((part) => part / 1000003);
const variant = fc.record({
  chrom: text,
  pos: fc.maxSafeNat(),
  id: text,
  a1: text,
  a2: text,
  af: fc.oneof(fraction, fc.constant(NaN)),
});
const block = fc
  .tuple(
    fc.array(variant, { minLength: 4, maxLength: 4 }),
    fc.array(fc.tuple(fc.nat(3), fc.nat(3), fraction, fc.nat())),
    fc.boolean(),
  )
  .map(([variants, pairs, hasDPrime]) => ({
    variants,
    first: Uint32Array.from(pairs, (pair) => pair[0]),
    second: Uint32Array.from(pairs, (pair) => pair[1]),
    r: Float64Array.from(pairs, (pair) => 2 * pair[2] - 1),
    n: Uint32Array.from(pairs, (pair) => pair[3]),
    dPrime: hasDPrime ? Float64Array.from(pairs, (pair) => pair[2]) : undefined,
  }));

test.each(["tsv", "ndjson"])(
  "pairs in %s are as the plain table writer has them, for any text and columns",
  async (format) => {
    const columnLists = fc.oneof(
      fc.constant([...PAIR_COLUMNS]),
      fc.shuffledSubarray([...PAIR_COLUMNS], { minLength: 1 }),
    );
    const property = fc.asyncProperty(fc.array(block, { maxLength: 3 }), columnLists, async (blocks, names) => {
      const columns = names.map((name) => ({
        name,
        exact: /^(n|pos_.)$/.test(name),
        value: (row) => plainCell(...row, name),
      }));
      const rows = blocks.flatMap((pairs) => Array.from(pairs.r, (_, at) => [pairs, at]));
      const plain = await written(format, (job, target) => new TableWriter(job, target, columns).write(rows));
      expect(await written(format, (job, target) => writePairs(job, target, blocks, names))).toBe(plain);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  },
);

test("threads keep the order of large and small blocks, even if each block takes the memory of the last", async () => {
  function* blocks() {
    const values = new Float64Array(50000);
    for (const count of [50000, 3, 4096, 0, 20000, 1, 8193]) {
      const variants = ["a", "b"].map((id) => ({ chrom: "1", pos: count, id: `${id}${count}`, a1: "A", a2: "C" }));
      const r = values.subarray(0, count);
      for (let at = 0; at < count; at++) r[at] = Math.sin(at + count);
      const numbers = Uint32Array.from(r, (_, at) => at);
      yield { variants, first: numbers.map((at) => at % 2), second: new Uint32Array(count), r, n: numbers };
    }
  }
  const table = (threads) => written("tsv", (job, target) => writePairs(job, target, blocks()), threads);
  const expected = await table(1);
  expect(expected.split("\n")).toHaveLength(82293 + 2);
  for (const threads of [2, 7]) expect((await table(threads)) === expected).toBe(true);
});
