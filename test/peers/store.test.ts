import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { dequantize, quantize, R_ARRAYS } from "../../packages/libs/ld-store/src/values.ts";
import { parseTable, sandbox, shared } from "../support/shell.ts";

const box = sandbox();
const PANEL = shared("data/chr22/1000G_eur_chr22.bed");
const SUMMARY = JSON.parse(readFileSync(shared("golden/ld/summary.json"), "utf8").replaceAll("NaN", "null"));
const golden = (name) => shared(`golden/stores/${name}.zip`);
const goldenTable = (path) => parseTable(gunzipSync(readFileSync(shared(`golden/${path}`))).toString());
const sha256 = (array) => createHash("sha256").update(array).digest("hex");

/** A store's arrays, by way of its row stream. */
async function matrixOf(store) {
  const lines = (await box.ok(`ld-zarr read ${store} --rows`)).trim().split("\n");
  const dtype = lines.find((line) => line.startsWith("##dtype=")).slice(8);
  const rows = lines.filter((line) => !line.startsWith("#")).map((line) => line.split("\t"));
  const data = new R_ARRAYS[dtype](
    new Uint8Array(Buffer.concat(rows.map((row) => Buffer.from(row[11], "base64")))).buffer,
  );
  let end = 0n;
  const indptr = BigInt64Array.from([0n, ...rows.map((row) => (end += BigInt(row[10])))]);
  return { data, indptr, variants: rows.map((row) => row.slice(0, 5).join(" ")) };
}

function worst(values, expected, scale = () => 1) {
  expect(values.length).toBe(expected.length);
  let most = 0;
  for (let at = 0; at < values.length; at++)
    most = Math.max(most, Math.abs(values[at] - expected[at]) / scale(expected[at]));
  return most;
}

const column = (rows, name) => rows.map((row) => Number(row[name]));
const relative = (score) => 1 + Math.abs(score);

function bytesIn(folder) {
  const stats = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return stats.reduce((sum, one) => sum + (one.isFile() ? one.size : 0), 0);
}

test("r is quantised as magenpy does it", () => {
  const rows = parseTable(readFileSync(shared("golden/ld/quantize.tsv"), "utf8")).filter(
    ({ x }) => !Number.isNaN(Number(x)),
  );
  expect(rows.length).toBeGreaterThan(25);
  for (const row of rows) {
    for (const dtype of ["int8", "int16"]) {
      expect(quantize(Number(row.x), dtype) + 0, row.x).toBe(Number(row[`${dtype}_from_float64`]));
      expect(dequantize(Number(row[`${dtype}_from_float64`]), dtype)).toBeCloseTo(
        Number(row[`back_${dtype}_float32`]),
        6,
      );
    }
  }
});

describe("magenpy's stores", () => {
  const UNSOUND = "missing200_sample_float32_plink";

  test.each(Object.keys(SUMMARY).filter((name) => name !== UNSOUND))(
    "%s is read exactly, and is valid",
    async (name) => {
      const { data, indptr } = await matrixOf(golden(name));
      expect([sha256(data), sha256(indptr)]).toEqual([SUMMARY[name].data_sha256, SUMMARY[name].indptr_sha256]);
      await box.ok(`ld-zarr validate ${golden(name)}`);
    },
  );

  test("the one with shifted rows is refused", async () => {
    for (const command of ["ld-zarr validate", "ld-score"]) {
      const { status, stderr } = await box.run(`${command} ${golden(UNSOUND)}`);
      expect([status, stderr]).toEqual([1, expect.stringMatching(/rs2096537 .* ends before the row above/)]);
    }
  });

  test.each(["chr22_win3cm_int8", "chr22_block_int8", "2k_shrink_int16", "2k_win50_float32", "100_sample_float64"])(
    "%s gives magenpy's scores",
    async (name) => {
      const expected = goldenTable(`ld/${name}.tsv.gz`);
      for (const [flag, key] of [
        ["", "l2_corrected"],
        ["--no-correction", "l2_raw"],
      ]) {
        const scores = parseTable(await box.ok(`ld-score ${golden(name)} ${flag}`));
        expect(worst(column(scores, "ld_score"), column(expected, key), relative)).toBeLessThan(2e-5);
      }
    },
  );
});

test.each([
  ["chr22_win3cm_int8", "--window-cm 3"],
  ["2k_win50_int8", "--window 50"],
  ["2k_win50_int16", "--window 50"],
  ["2k_win50_float32", "--window 50"],
  ["2k_win200kb_int16", "--window-kb 200"],
  ["2k_win0.5cm_int16", "--window-cm 0.5"],
  ["2k_win3way_int8", "--window 80 --window-kb 200 --window-cm 0.5"],
])("%s is recomputed within a step, and is within 3 percent in size", async (name, window) => {
  const dtype = name.split("_").at(-1);
  const variants = `<(head -${name.startsWith("2k") ? 2000 : 99999} ${PANEL.replace(/bed$/, "bim")})`;
  await box.ok(
    `vcf2bed ${PANEL} --extract ${variants} | ld-compute ${window} --dtype ${dtype} --rows | ld-zarr write ${name}.zarr`,
  );
  const [ours, theirs] = [await matrixOf(`${name}.zarr`), await matrixOf(golden(name))];
  expect([sha256(ours.indptr), ours.variants]).toEqual([sha256(theirs.indptr), theirs.variants]);
  // magenpy sums in float32, which leaves its r up to 1.2e-5 from the true value.
  expect(worst(ours.data, theirs.data)).toBeLessThanOrEqual(dtype === "float32" ? 1.2e-5 : 1);

  const scores = async (store) => column(parseTable(await box.ok(`ld-zarr variants ${store}`)), "ld_score");
  expect(worst(await scores(`${name}.zarr`), await scores(golden(name)), relative)).toBeLessThan(
    dtype === "int8" ? 5e-3 : 5e-5,
  );
  await box.ok(`/usr/bin/python3 -m zipfile -e ${golden(name)} ${name}`);
  expect(bytesIn(box.path(`${name}.zarr`)) / bytesIn(box.path(name))).toBeLessThan(1.03);
});

test("scores from genotypes are LDSC's for the exact window", async () => {
  const scores = column(parseTable(await box.ok(`ld-score ${PANEL} --window-cm 1`)), "ld_score");
  const expected = column(goldenTable("ldsc/cm1_exact.l2.ldscore.gz"), "L2");
  // LDSC compares cM in float64, which moves the edge of a few windows.
  expect(scores.filter((score, at) => Math.abs(score - expected[at]) > 1e-3).length).toBeLessThanOrEqual(8);
  expect(worst(scores, expected)).toBeLessThan(0.01);
});

test.each(["int8", "int16", "float32"])("Python's zarr reads our %s store, laid out as magenpy's", async (dtype) => {
  box.write(
    "dump.py",
    `import hashlib, json, sys, zarr
g = zarr.open_group(sys.argv[1], mode="r")["chr_22"]
digest = lambda key: hashlib.sha256(g[key][:].tobytes()).hexdigest()
cells = zip(*(g["metadata/" + name][:] for name in ["bp", "snps", "a1", "a2"]))
print(json.dumps({"data": digest("matrix/data"), "indptr": digest("matrix/indptr"), "attributes": g.attrs.asdict(),
  "variants": ["22 %d %s %s %s" % row for row in cells], "types": {n: a.dtype.str for n, a in g["metadata"].arrays()}}))`,
  );
  await box.ok(`ld-compute ${PANEL} --window 100 --window-kb 500 --dtype ${dtype} -o ${dtype}.zarr`);
  const { data, indptr, variants } = await matrixOf(`${dtype}.zarr`);
  expect(JSON.parse(await box.ok(`/usr/bin/python3 dump.py ${dtype}.zarr`))).toEqual({
    ...{ data: sha256(data), indptr: sha256(indptr), variants },
    types: { a1: "|O", a2: "|O", snps: "|O", bp: "<i4", cm: "<f4", maf: "<f4", ldscore: "<f4" },
    attributes: {
      ...{ Chromosome: 22, "Sample size": 378, "LD estimator": "windowed", ldpipe: expect.anything() },
      "Estimator properties": { "Window size": 100, "Window size (kb)": 500 },
    },
  });
  // Python rewrites the attributes in its own layout, as magenpy does when it adds one.
  await box.ok(`/usr/bin/python3 -c 'import zarr; zarr.open_group("${dtype}.zarr/chr_22").attrs["Date"] = "today"'`);
  await box.ok(`ld-zarr validate ${dtype}.zarr`);
});
