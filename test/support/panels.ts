import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect } from "vitest";
import { parseTable, shared } from "./shell.ts";

export const PANEL = shared("data/chr22/1000G_eur_chr22.bed");
export const BIM = shared("data/chr22/1000G_eur_chr22.bim");
export const BLOCKS = `--blocks ${shared("data/blocks/ldetect.EUR.hg19.bed")}`;
export const SUMMARY = JSON.parse(readFileSync(shared("golden/ld/summary.json"), "utf8"));
const ARRAYS = { int8: Int8Array, int16: Int16Array, float32: Float32Array, float64: Float64Array };

export const store = (name) => shared(`golden/stores/${name}.zip`);
export const unzipped = (path) => parseTable(gunzipSync(readFileSync(path)).toString());
export const golden = (name) => unzipped(shared(`golden/${name}`));
export const column = (rows, name) => rows.map((row) => Number(row[name]));

/** The largest difference, taken beside the expected value where that is beyond 1. */
export function largestError(found, expected) {
  expect(found.length).toBe(expected.length);
  return found.reduce(
    (most, value, at) => Math.max(most, Math.abs(value - expected[at]) / Math.max(1, Math.abs(expected[at]))),
    0,
  );
}

/** Comparisons with magenpy's stores, made in the sandbox `box`. */
export function panelChecks(box) {
  const table = async (line) => parseTable(await box.ok(line));

  async function storedRows(path) {
    const lines = (await box.ok(`ld-zarr read ${path} --rows`)).trim().split("\n");
    const type = ARRAYS[lines.find((line) => line.startsWith("##dtype=")).slice(8)];
    return lines
      .filter((line) => !line.startsWith("#"))
      .map((line) => line.split("\t"))
      .map((cells) => ({ id: cells[2], r: new type(new Uint8Array(Buffer.from(cells.at(-1), "base64")).buffer) }));
  }

  async function expectRecomputed(name, flags, tolerance) {
    await box.ok(`ld-compute ${flags} -o ${name}.zarr && ld-zarr validate ${name}.zarr`);
    const [ours, theirs] = await Promise.all([`${name}.zarr`, store(name)].map(storedRows));
    const shape = (rows) => rows.map(({ id, r }) => `${id} ${r.length}`);
    expect(shape(ours)).toEqual(shape(theirs));
    const errors = ours.map(({ r }, row) =>
      r.reduce((most, value, at) => Math.max(most, Math.abs(value - theirs[row].r[at])), 0),
    );
    expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
    const blocks = async (path) => JSON.parse(await box.ok(`ld-zarr info ${path}`)).chromosomes[0].blocks;
    if (name.includes("block")) expect(await blocks(`${name}.zarr`)).toEqual(await blocks(store(name)));
  }

  async function expectEigenvalues(name) {
    const [found] = await table(`ld-zarr eigen ${store(name)}`);
    const { min, max } = SUMMARY[name].eig_dense_float64;
    expect(Math.abs(found.min - min)).toBeLessThan(1e-6 + 5e-6 * Math.abs(min));
    expect(found.max / max).toBeCloseTo(1, 5);
  }

  async function expectBlockEigenvalues(name, ratio) {
    const blocks = await table(`ld-zarr eigen ${store(name)} --per-block --min-max-ratio ${ratio}`);
    const found = blocks.flatMap(({ n_variants, lambda_min }) => Array(Number(n_variants)).fill(Number(lambda_min)));
    // magenpy iterates in float32.
    expect(largestError(found, column(golden(`ld/${name}.tsv.gz`), `lambda_ratio_${ratio}`))).toBeLessThan(1e-3);
  }

  return { table, expectRecomputed, expectEigenvalues, expectBlockEigenvalues };
}
