import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { BIM, BLOCKS, column, golden, largestError, PANEL, panelChecks, store, unzipped } from "../support/panels.ts";
import { parseTable, sandbox, shared } from "../support/shell.ts";

const box = sandbox();
const { table, expectRecomputed, expectEigenvalues, expectBlockEigenvalues } = panelChecks(box);

beforeAll(() => box.ok(`for n in 100 300 2000; do awk -v n=$n 'NR <= n { print $2 }' ${BIM} > $n.txt; done`));

test.each([
  ["2k_block_int16", `${PANEL} ${BLOCKS} --extract 2000.txt`, 1],
  [
    "2k_shrink_int16",
    `${PANEL} --estimator shrinkage --ne 11400 --map-samples 183 --shrink-cutoff 0.001 --extract 2000.txt`,
    1,
  ],
  ["300_shrink_float32", `${PANEL} --estimator shrinkage --extract 300.txt --dtype float32`, 1e-5],
  ["300_sample_float32", `${PANEL} --estimator sample --extract 300.txt --dtype float32`, 1e-5],
  ["100_sample_float64", `${PANEL} --estimator sample --extract 100.txt --dtype float32`, 1e-7],
  [
    "missing200_sample_float32",
    `${shared("golden/inputs/missing200.bed")} --estimator sample --missing mean --dtype float32`,
    1e-5,
  ],
])("%s is recomputed", expectRecomputed);

test("a genetic map gives the cM that PLINK gives", async () => {
  await box.ok(`
    awk 'BEGIN { print "position COMBINED_rate(cM/Mb) Genetic_Map(cM)" } NR % 7 == 1 || NR == 15938 { print $4, 0, $3 }' ${BIM} > map22.txt
    plink1.9 --bfile ${PANEL.slice(0, -4)} --cm-map map@.txt --keep-allele-order --make-just-bim --silent --out mapped
    ld-compute ${PANEL} --genetic-map map@.txt --window 2 -o mapped.zarr`);
  const theirs = box
    .read("mapped.bim")
    .trim()
    .split("\n")
    .map((line) => Number(line.split("\t")[2]));
  expect(largestError(column(await table("ld-zarr variants mapped.zarr"), "cm"), theirs)).toBeLessThan(1e-5);
});

const WITH_TABLES = [
  "100_sample_float64",
  "2k_block_int16",
  "2k_shrink_int8",
  "2k_win0.5cm_int16",
  "2k_win50_float32",
  "chr22_win3cm_int8",
];

test.each(WITH_TABLES)("dot on %s is magenpy's", async (name) => {
  const expected = column(golden(`ld/${name}.tsv.gz`), "dot");
  box.write("vector.txt", expected.map((_, i) => (((7919 * i) % 101) - 50) / 50).join("\n"));
  expect(largestError(column(await table(`ld-zarr dot ${store(name)} vector.txt`), "dot"), expected)).toBeLessThan(
    1e-5,
  );
});

describe("eigenvalues", () => {
  test.each(["100_sample_float64", "300_shrink_float32", "2k_win50_int8"])("of %s are LAPACK's", expectEigenvalues);

  test.each([
    ["2k_block_int16", 0],
    ["2k_win50_int8", 0.001],
    ["2k_win200kb_int16", 0],
    ["2k_win0.5cm_int16", 0.001],
  ])("lambda_min in the blocks of %s is magenpy's at ratio %d", expectBlockEigenvalues);

  test("and vectors of a matrix are numpy's", async () => {
    const path = store("300_sample_float32");
    const [found] = await table(`ld-zarr eigen ${path} --top 4 --vectors vectors.tsv`);
    const script =
      "import json, numpy; w, v = numpy.linalg.eigh(numpy.loadtxt('m.ld')); v = v[:, :-5:-1].T; " +
      "print(json.dumps([w[:-5:-1].tolist(), [(x * numpy.sign(x[abs(x).argmax()])).tolist() for x in v]]))";
    const [values, vectors] = JSON.parse(
      await box.ok(`ld-zarr read ${path} --matrix -o m.ld; /usr/bin/python3 -c "${script}"`),
    );
    values.forEach((value, at) => {
      expect(found[`eigenvalue_${at + 1}`] / value).toBeCloseTo(1, 4);
      expect(largestError(column(parseTable(box.read("vectors.tsv")), `vector_${at + 1}`), vectors[at])).toBeLessThan(
        1e-5,
      );
    });
  });
});

test("a matrix is PLINK's", async () => {
  await box.ok(`
    ld-compute ${PANEL} --extract 300.txt --matrix -o ours.ld
    plink1.9 --bfile ${PANEL.slice(0, -4)} --extract 300.txt --keep-allele-order --r square --silent --out plink`);
  const entries = (name) => box.read(name).trim().split(/\s+/).map(Number);
  expect(largestError(entries("ours.ld"), entries("plink.ld"))).toBeLessThan(2e-6);
});

describe("partitioned scores", () => {
  test.each(["2k_win50_float32", "2k_block_int16"])("of %s are magenpy's", async (name) => {
    const expected = golden(`ld/${name}.tsv.gz`);
    box.write(
      "annot.tsv",
      `id\ta\tb\n${expected.map(({ SNP }, i) => `${SNP}\t${Number(i % 3 === 0)}\t${(i % 10) / 10}\n`).join("")}`,
    );
    const found = await table(`ld-score ${store(name)} --annot annot.tsv`);
    for (const [ours, theirs] of [
      ["ld_score", "l2_corrected"],
      ["ld_score_a", "l2_annot_a"],
      ["ld_score_b", "l2_annot_b"],
    ]) {
      expect(largestError(column(found, ours), column(expected, theirs))).toBeLessThan(2e-5);
    }
  });

  test.each([
    ["cm1", ""],
    ["annot", `--annot ${shared("golden/ldsc/annot.annot.gz")}`],
  ])("--ldsc writes LDSC's %s files", async (name, flags) => {
    await box.ok(`ld-score ${PANEL} --window-cm 1 ${flags} --ldsc ${name}`);
    const [ours, theirs] = [unzipped(box.path(`${name}.l2.ldscore.gz`)), golden(`ldsc/${name}_exact.l2.ldscore.gz`)];
    const sites = (rows) => rows.map(({ CHR, SNP, BP }) => `${CHR} ${SNP} ${BP}`);
    expect(Object.keys(ours[0])).toEqual(Object.keys(theirs[0]));
    expect(sites(ours)).toEqual(sites(theirs));
    for (const label of Object.keys(theirs[0]).slice(3)) {
      const errors = ours.map((row, at) => Math.abs(row[label] - theirs[at][label]));
      // LDSC prints three decimals, and compares cM in float64, which moves the edge of a few windows.
      expect(errors.filter((error) => error > 0.001).length).toBeLessThanOrEqual(8);
      expect(Math.max(...errors)).toBeLessThan(0.01);
    }
    for (const ending of ["M", "M_5_50"]) {
      const sums = (path) => readFileSync(path, "utf8").trim().split("\t").map(Number);
      expect(
        largestError(sums(box.path(`${name}.l2.${ending}`)), sums(shared(`golden/ldsc/${name}.l2.${ending}`))),
      ).toBeLessThan(1e-11);
    }
  });
});
