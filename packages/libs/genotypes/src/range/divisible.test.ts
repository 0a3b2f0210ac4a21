import { Job, Report } from "@ldpipe/io";
import { describe, expect, test } from "vitest";
import { rowsOf, study, vcfAt } from "../../test/genotypes.ts";
import { openDivisible, openGenotypeShard } from "./divisible.ts";

const SORTED = Array.from({ length: 23 }, (_, at) => `${at < 9 ? 1 : 2}:${100 + 10 * at}`);
const SHUFFLED = SORTED.map((_, at) => SORTED[(7 * at) % SORTED.length]);

async function read(paths, options, needs = {}) {
  const dropped = [];
  const job = new Job(1, new Report({ drop: (_, reason, { id }) => dropped.push(`${id} ${reason}`) }));
  const rows = await job.run(async () => rowsOf(await openGenotypeShard(job, paths, options, needs)));
  return { rows, dropped, read: Number(/(\d+) variants? read/.exec(job.report.summary())?.[1] ?? 0) };
}

async function files(places) {
  const files = study({
    "a.vcf": vcfAt(places),
    gone: "v0\nv7\nv8\nv22\n",
    none: places.map((_, at) => `v${at}\n`).join(""),
  });
  await files.convert("a.vcf", "a", "bed");
  return files;
}

describe.each(["a.bed", "a.vcf"])("shards of %s", (name) => {
  test.each([
    ["in order", SORTED, {}],
    ["out of order", SHUFFLED, {}],
    ["to be sorted", SHUFFLED, { sorted: true }],
  ])("%s add up to one run", async (_, places, needs) => {
    const { path } = await files(places);
    const options = { exclude: path("gone") };
    const whole = await read([path(name)], options, needs);
    expect(whole.rows).toHaveLength(19);
    for (const count of [1, 4, 25]) {
      const shards = [];
      for (let index = 1; index <= count; index++) {
        shards.push(await read([path(name)], { ...options, shard: { index, count } }, needs));
      }
      expect(shards.flatMap(({ rows }) => rows)).toEqual(whole.rows);
      expect(shards.flatMap(({ dropped }) => dropped)).toEqual(whole.dropped);
      expect(shards.reduce((sum, shard) => sum + shard.read, 0)).toBe(23);
      expect(Math.max(...shards.map(({ rows }) => rows.length))).toBe(Math.ceil(19 / count));
    }
  });

  test("margins are read but not counted", async () => {
    const { path } = await files(SORTED);
    const job = new Job();
    const rows = await job.run(async () =>
      rowsOf(await (await openDivisible(job, [path(name)])).range([5, 7], [4, 9])),
    );
    expect(rows.map(({ id }) => id)).toEqual(["v4", "v5", "v6", "v7", "v8"]);
    expect(job.report.summary()).toContain("2 variants read, 2 kept");
  });

  test("keeping nothing is an error in every shard", async () => {
    const { path } = await files(SORTED);
    await expect(read([path(name)], { exclude: path("none"), shard: { index: 2, count: 3 } })).rejects.toThrow(
      /none of its 23 variants is left.*23 excluded/,
    );
  });
});

test("a pipe is refused", async () => {
  await expect(read(["-"], { shard: { index: 1, count: 2 } })).rejects.toThrow(/standard input can be read only once/);
});
