// The slow comparisons with magenpy and LDSC, most on all of chromosome 22. They need the data of the peer tests.
import { expect, test } from "vitest";
import { BIM, BLOCKS, column, golden, PANEL, panelChecks, store, SUMMARY, unzipped } from "../support/panels.ts";
import { sandbox, shared } from "../support/shell.ts";
import { storeChecks } from "../support/stores.ts";

const box = sandbox();
const { table, expectRecomputed, expectEigenvalues, expectBlockEigenvalues } = panelChecks(box);
const { expectReadExactly, expectScores, expectWindowed } = storeChecks(box);
const WHOLE = ["chr22_win3cm_int8", "chr22_block_int8"];

test.each(WHOLE)("%s is read exactly, and is valid", expectReadExactly);

test.each(WHOLE)("%s gives magenpy's scores", expectScores);

test("chr22_win3cm_int8 is recomputed within a step, and is within 3 percent in size", () =>
  expectWindowed("chr22_win3cm_int8", "--window-cm 3"));

test("chr22_block_int8 is recomputed", () =>
  expectRecomputed("chr22_block_int8", `${PANEL} ${BLOCKS} --estimator block --dtype int8`, 1));

test("2k_shrink_int8 is recomputed", () =>
  expectRecomputed("2k_shrink_int8", `${PANEL} --estimator shrinkage --extract <(head -2000 ${BIM}) --dtype int8`, 1));

test("blocks found in the panel keep more LD than LDetect's, in as many pairs", async () => {
  const measure = async (flags) => {
    await box.ok(`ld-compute ${PANEL} ${flags} --dtype int8 --force -o blocks.zarr`);
    const scores = column(await table("ld-score blocks.zarr"), "ld_score");
    return { pairs: JSON.parse(await box.ok("ld-zarr info blocks.zarr")).pairs, ld: scores.reduce((a, b) => a + b) };
  };
  const [found, given] = [await measure("--estimator block --window 850"), await measure(BLOCKS)];
  expect(found.pairs).toBeLessThanOrEqual(given.pairs);
  expect(found.ld).toBeGreaterThan(given.ld);
});

test.each(Object.keys(SUMMARY).filter((name) => SUMMARY[name].eig_dense_float64 && !name.endsWith("_plink")))(
  "the eigenvalues of %s are LAPACK's",
  expectEigenvalues,
);

test("lambda_min of a whole chromosome is magenpy's", async () => {
  const [found] = await table(`ld-zarr eigen ${store("chr22_win3cm_int8")} --min-max-ratio 0.001`);
  expect(Math.abs(found.lambda_min - SUMMARY.chr22_win3cm_int8["lambda_min_ratio_0.001"])).toBeLessThan(5e-4);
});

test.each([
  ["chr22_block_int8", 0.001],
  ["chr22_win3cm_int8", 0],
])("lambda_min in the blocks of %s is magenpy's at ratio %d", expectBlockEigenvalues);

test("intervals give LDSC's annotation of protein-coding genes", async () => {
  await box.ok(`
      zcat ${shared("data/annotation/gencode.v33lift37.chr22.gff3.gz")} | grep gene_type=protein_coding > coding.gff3
      ld-score ${store("chr22_block_int8")} --annot coding.gff3 --ldsc coding`);
  expect(column(unzipped(box.path("coding.annot.gz")), "gene")).toEqual(column(golden("ldsc/annot.annot.gz"), "genic"));
});
