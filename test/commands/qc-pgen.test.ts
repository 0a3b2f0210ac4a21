import { beforeAll, expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
beforeAll(() =>
  box.ok(`
    geno-sim --samples 600 --variants 2400 --chroms 2 --missing-rate 0.01 -o all
    sed 's/^2/X/' all.bim > named && mv named all.bim
    awk '{ $5 = 1 + NR % 2 } 1' all.fam > sexed && mv sexed all.fam
    awk 'NR % 3' all.bim > some.bim && head -n 300 all.fam > some.fam
    vcf2bed all.bed --to pgen -o sparse`),
);

test.each([
  "",
  "--no-palindromes --maf 0.02",
  "--extract some.bim",
  "--keep some.fam",
  "--max-sample-missing-rate 0.01",
])("the report on variants of a .pgen, which is tallied where it can be, is that of a .bed: %s", async (flags) => {
  const [bed, pgen] = await Promise.all(
    ["all.bed", "sparse.pgen"].map((file) => box.ok(`geno-qc ${file} --report variants ${flags}`)),
  );
  expect(bed.split("\n").length).toBeGreaterThan(500);
  expect(pgen).toBe(bed);
});
