import { createHash } from "node:crypto";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { R_ARRAYS } from "../../packages/libs/ld-store/src/values.ts";
import { column, golden, PANEL, store, SUMMARY } from "./panels.ts";
import { parseTable } from "./shell.ts";

export const sha256 = (array) => createHash("sha256").update(array).digest("hex");

export function worst(values, expected, scale = () => 1) {
  expect(values.length).toBe(expected.length);
  let most = 0;
  for (let at = 0; at < values.length; at++)
    most = Math.max(most, Math.abs(values[at] - expected[at]) / scale(expected[at]));
  return most;
}

const relative = (score) => 1 + Math.abs(score);

function bytesIn(folder) {
  const stats = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return stats.reduce((sum, one) => sum + (one.isFile() ? one.size : 0), 0);
}

/** Comparisons with the arrays and scores of magenpy's stores, made in the sandbox `box`. */
export function storeChecks(box) {
  /** A store's arrays, by way of its row stream. */
  async function matrixOf(path) {
    const lines = (await box.ok(`ld-zarr read ${path} --rows`)).trim().split("\n");
    const dtype = lines.find((line) => line.startsWith("##dtype=")).slice(8);
    const rows = lines.filter((line) => !line.startsWith("#")).map((line) => line.split("\t"));
    const data = new R_ARRAYS[dtype](
      new Uint8Array(Buffer.concat(rows.map((row) => Buffer.from(row[11], "base64")))).buffer,
    );
    let end = 0n;
    const indptr = BigInt64Array.from([0n, ...rows.map((row) => (end += BigInt(row[10])))]);
    return { data, indptr, variants: rows.map((row) => row.slice(0, 5).join(" ")) };
  }

  const goldenMatrices = new Map();
  /** Each of magenpy's stores is read once. */
  function goldenMatrix(name) {
    if (!goldenMatrices.has(name)) goldenMatrices.set(name, matrixOf(store(name)));
    return goldenMatrices.get(name);
  }

  async function expectReadExactly(name) {
    const { data, indptr } = await goldenMatrix(name);
    expect([sha256(data), sha256(indptr)]).toEqual([SUMMARY[name].data_sha256, SUMMARY[name].indptr_sha256]);
    await box.ok(`ld-zarr validate ${store(name)}`);
  }

  async function expectScores(name) {
    const expected = golden(`ld/${name}.tsv.gz`);
    for (const [flag, key] of [
      ["", "l2_corrected"],
      ["--no-correction", "l2_raw"],
    ]) {
      const scores = parseTable(await box.ok(`ld-score ${store(name)} ${flag}`));
      expect(worst(column(scores, "ld_score"), column(expected, key), relative)).toBeLessThan(2e-5);
    }
  }

  /** A store of the first 2,000 variants is made from the sandbox's `2k.bed`. */
  async function expectWindowed(name, window) {
    const dtype = name.split("_").at(-1);
    await box.ok(`ld-compute ${name.startsWith("2k") ? "2k.bed" : PANEL} ${window} --dtype ${dtype} -o ${name}.zarr`);
    const [ours, theirs] = [await matrixOf(`${name}.zarr`), await goldenMatrix(name)];
    expect([sha256(ours.indptr), ours.variants]).toEqual([sha256(theirs.indptr), theirs.variants]);
    // magenpy sums in float32, which leaves its r up to 1.2e-5 from the true value.
    expect(worst(ours.data, theirs.data)).toBeLessThanOrEqual(dtype === "float32" ? 1.2e-5 : 1);

    const scores = async (path) => column(parseTable(await box.ok(`ld-zarr variants ${path}`)), "ld_score");
    expect(worst(await scores(`${name}.zarr`), await scores(store(name)), relative)).toBeLessThan(
      dtype === "int8" ? 5e-3 : 5e-5,
    );
    await box.ok(`/usr/bin/python3 -m zipfile -e ${store(name)} ${name}`);
    expect(bytesIn(box.path(`${name}.zarr`)) / bytesIn(box.path(name))).toBeLessThan(1.03);
  }

  return { matrixOf, expectReadExactly, expectScores, expectWindowed };
}
