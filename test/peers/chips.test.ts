import { beforeAll, expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
const PLINK = "plink1.9 --silent";

// PLINK turns simulated calls into its text formats. Its long format, .lgen, is rewritten as one report a sample.
beforeAll(() =>
  box.ok(`
    geno-sim --samples 37 --variants 3000 --chroms 12 --missing-rate 0.03 --min-maf 0.1 -o sim
    ${PLINK} --bfile sim --recode --out apart
    ${PLINK} --bfile sim --recode compound-genotypes --out together
    ${PLINK} --bfile sim --recode lgen --out long
    mkdir reports
    sort -k2,2 -k3,3 long.lgen | awk -v OFS='\t' '{
      file = "reports/" $2 ".txt"
      if (!seen[file]++) print "[Header]\\nNum SNPs\\t3000\\n[Data]\\nSNP Name\\tSample ID\\tAllele1 - Top\\tAllele2 - Top" > file
      sub(/0/, "-", $4); sub(/0/, "-", $5); print $3, $2, $4, $5 > file }'
    (printf 'Name\tChromosome\tPosition\n'; awk -v OFS='\t' '{ print $2, $1, $4 }' sim.bim | sort) > SNP_Map.txt`),
);

test.each(["apart.ped", "together", "reports --snp-map SNP_Map.txt"])("%s gives PLINK's calls", async (input) => {
  // PLINK counts the minor allele unless it is told which.
  await box.ok(`vcf2bed ${input} -o ours; ${PLINK} --file apart --a1-allele ours.bim 5 2 --make-bed --out theirs`);
  expect(box.bytes("ours.bed").equals(box.bytes("theirs.bed"))).toBe(true);
  const withoutCm = (name) => box.read(name).replace(/^(\S+\t\S+\t)\S+/gm, "$1");
  expect(withoutCm("ours.bim")).toBe(withoutCm("theirs.bim"));
  expect(box.read("ours.fam")).toBe(box.read("theirs.fam").replaceAll(" ", "\t"));
});

test("LD commands take chip files", async () => {
  const scores = (input) => box.ok(`ld-score ${input} --window-kb 20 | cut -f3,7`);
  const expected = await scores("sim.bed");
  expect(await scores("apart")).toBe(expected);
  expect(await scores("reports --snp-map SNP_Map.txt")).toBe(expected);
});
