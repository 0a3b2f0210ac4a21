import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { convertValues, quantize } from "../../packages/libs/ld-store/src/values.ts";
import { BIM, column, golden, PANEL, store, SUMMARY } from "../support/panels.ts";
import { parseTable, sandbox, shared } from "../support/shell.ts";
import { sha256, storeChecks, worst } from "../support/stores.ts";

const box = sandbox();
const { matrixOf, expectReadExactly, expectScores, expectWindowed } = storeChecks(box);

beforeAll(() => box.ok(`vcf2bed ${PANEL} --extract <(head -2000 ${BIM}) -o 2k`));

test("r is quantised as magenpy does it", () => {
  const rows = parseTable(readFileSync(shared("golden/ld/quantize.tsv"), "utf8")).filter(
    ({ x }) => !Number.isNaN(Number(x)),
  );
  expect(rows.length).toBeGreaterThan(25);
  for (const row of rows) {
    for (const dtype of ["int8", "int16"]) {
      expect(quantize(Number(row.x), dtype) + 0, row.x).toBe(Number(row[`${dtype}_from_float64`]));
      const stored = (dtype === "int8" ? Int8Array : Int16Array).of(Number(row[`${dtype}_from_float64`]));
      expect(convertValues(stored, dtype, "float64")[0]).toBeCloseTo(Number(row[`back_${dtype}_float32`]), 6);
    }
  }
});

describe("magenpy's stores", () => {
  const UNSOUND = "missing200_sample_float32_plink";

  test.each(Object.keys(SUMMARY).filter((name) => name !== UNSOUND && !name.startsWith("chr22")))(
    "%s is read exactly, and is valid",
    expectReadExactly,
  );

  test("the one with shifted rows is refused", async () => {
    for (const command of ["ld-zarr validate", "ld-score"]) {
      const { status, stderr } = await box.run(`${command} ${store(UNSOUND)}`);
      expect([status, stderr]).toEqual([1, expect.stringMatching(/rs2096537 .* ends before the row above/)]);
    }
  });

  test.each(["2k_block_int16", "2k_shrink_int16", "2k_win50_float32", "100_sample_float64"])(
    "%s gives magenpy's scores",
    expectScores,
  );
});

test.each([
  ["2k_win50_int8", "--window 50"],
  ["2k_win50_int16", "--window 50"],
  ["2k_win50_float32", "--window 50"],
  ["2k_win200kb_int16", "--window-kb 200"],
  ["2k_win0.5cm_int16", "--window-cm 0.5"],
  ["2k_win3way_int8", "--window 80 --window-kb 200 --window-cm 0.5"],
])("%s is recomputed within a step, and is within 3 percent in size", expectWindowed);

test("scores from genotypes are LDSC's for the exact window", async () => {
  const scores = column(parseTable(await box.ok(`ld-score ${PANEL} --window-cm 1`)), "ld_score");
  const expected = column(golden("ldsc/cm1_exact.l2.ldscore.gz"), "L2");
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
  await box.ok(`ld-compute 2k.bed --window 400 --window-kb 5000 --dtype ${dtype} -o ${dtype}.zarr`);
  const { data, indptr, variants } = await matrixOf(`${dtype}.zarr`);
  expect(JSON.parse(await box.ok(`/usr/bin/python3 dump.py ${dtype}.zarr`))).toEqual({
    ...{ data: sha256(data), indptr: sha256(indptr), variants },
    types: { a1: "|O", a2: "|O", snps: "|O", bp: "<i4", cm: "<f4", maf: "<f4", ldscore: "<f4" },
    attributes: {
      ...{ Chromosome: 22, "Sample size": 378, "LD estimator": "windowed", ldpipe: expect.anything() },
      "Estimator properties": { "Window size": 400, "Window size (kb)": 5000 },
    },
  });
  // Python rewrites the attributes in its own layout, as magenpy does when it adds one.
  await box.ok(`/usr/bin/python3 -c 'import zarr; zarr.open_group("${dtype}.zarr/chr_22").attrs["Date"] = "today"'`);
  await box.ok(`ld-zarr validate ${dtype}.zarr`);
});
