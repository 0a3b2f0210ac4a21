import { unrelatedSample } from "@ldpipe/genotypes";
import { Job, Report } from "@ldpipe/io";
import { expect, test } from "vitest";
import { laterPairs } from "../kinship/pairs.ts";
import { CallMatrix } from "../pca/products.ts";
import { Budget } from "./budget.ts";
import { readPanel } from "./panel.ts";

/** A variant on each of `chroms`, with arbitrary calls. `samples` is a multiple of 4. */
function sourceOf(chroms, samples = 4, contigs = []) {
  const variants = chroms.map((chrom, at) => ({ chrom, pos: at + 1, id: ".", a1: "A", a2: "G", cm: 0 }));
  const calls = new Uint8Array((chroms.length * samples) / 4).map((_, at) => Math.imul(at * at, 0x9e3779b1) >>> 24);
  const header = { samples: Array.from({ length: samples }, (_, at) => unrelatedSample(`s${at}`)), contigs };
  return { name: "made", header, batches: () => [{ variants, calls }] };
}

async function autosomesOf(chroms, contigs, options) {
  const [kept, warnings] = [[], []];
  const names = contigs.split(" ").map((name) => ({ name }));
  const takes = ({ chrom }) => kept.push(chrom) > 0;
  const job = new Job(1, new Report({ warn: (warning) => warnings.push(warning) }));
  await readPanel(job, sourceOf(chroms.split(" "), 4, names), new Budget(4, 1), { ...options, takes });
  return [
    kept.join(" "),
    warnings
      .join()
      .match(/\d+(?= is taken)/g)
      ?.join(" ") ?? "",
  ];
}

test.each([
  ["1 chrX chrY chrM XY PAR1 scaffold_9", "1", {}, "1 XY PAR1 scaffold_9", ""],
  ["22 23 24 25 26", "22", {}, "22 25", "23 24 26"],
  ["22 23", "22 X", {}, "22", "23"],
  ["22 23 26 X", "23 X", {}, "22 23 26", ""],
  ["22 23", "29", {}, "22 23", ""],
  ["22 23 24 26 27 X", "22", { xChrom: ["X"] }, "22 23 24 26 27", ""],
  ["22 23 24", "22", { xChrom: ["23"] }, "22", "24"],
  ["22 23 24 26", "22", { xChrom: ["23"], yChrom: ["24"], mtChrom: ["26"] }, "22", ""],
  ["IX X XI", "IX", { xChrom: ["none"] }, "IX X XI", ""],
])("of %s, with the contigs %s and %j, the autosomes are %s", async (chroms, contigs, options, kept, guessed) => {
  expect(await autosomesOf(chroms, contigs, options)).toEqual([kept, guessed]);
});

test.each(["22 23 27", "X 24"])("%s with no list of chromosomes is refused, with the way out", async (chroms) => {
  await expect(autosomesOf(chroms, "22", {})).rejects.toThrow(/but there is also a chromosome .* or --x-chrom X to/);
});

test("genotypes in a scratch file give what they give in memory", async () => {
  const resultsWith = async (forGenotypes) => {
    const notes = [];
    const job = new Job(1, new Report({ note: (note) => notes.push(note) }));
    return job.run(async () => {
      const budget = Object.assign(new Budget(72, 1), { forGenotypes });
      const panel = await readPanel(job, sourceOf(new Array(5000).fill("1"), 72), budget, {});
      const pairs = [];
      for await (const [, parts] of laterPairs(panel, [0, 72], {})) pairs.push(parts.join());
      const [sums] = await new CallMatrix(panel, panel.standardised()).toSamples([new Float64Array(5000).fill(1)]);
      return { notes, results: { pairs, sums } };
    });
  };
  const [inMemory, spilled] = [await resultsWith(1e9), await resultsWith(60_000)];
  expect([inMemory.notes, spilled.notes]).toEqual([[], [expect.stringContaining("scratch file")]]);
  expect(spilled.results).toEqual(inMemory.results);
});

test.each([
  ["IX X", {}, [expect.stringContaining("Roman ten")]],
  ["1 chrZ", {}, [expect.stringContaining("Z and W are taken for autosomes")]],
  ["1 Z W", { xChrom: ["Z", "W"] }, []],
  ["1 X", {}, []],
])("the names %s with %j get the warnings of their species", async (chroms, options, expected) => {
  const warnings = [];
  const job = new Job(1, new Report({ warn: (warning) => warnings.push(warning) }));
  await readPanel(job, sourceOf(chroms.split(" ")), new Budget(4, 1), options);
  expect(warnings).toEqual(expected);
});
