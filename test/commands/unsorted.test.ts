import { readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();

beforeAll(async () => {
  await box.ok("geno-sim --samples 20 --variants 60000 -o sorted.vcf");
  await box.ok("(grep -vw snp7 sorted.vcf; grep -w snp7 sorted.vcf) > late.vcf; echo snp9 > unwanted");
});

test.each([
  ["ld-compute INPUT --window 3 --exclude unwanted --dropped gone -o out", "cat out gone"],
  ["ld-compute INPUT --window 3 --force -o out.zarr", "cat out.zarr/.zattrs"],
  ["ld-compute INPUT --window 2 --min-r2 1 --columns id_a,id_b > out", "cat out"],
  ["ld-score INPUT --window 3 -o out", "cat out"],
])("`%s` starts again on a VCF whose disorder shows late", async (line, show) => {
  const runOn = (input) => box.run(`${line.replace("INPUT", input)} && ${show} | cksum`);
  const [expected, late] = [await runOn("sorted.vcf"), await runOn("late.vcf")];
  expect([late.status, late.stdout]).toEqual([0, expected.stdout]);
  expect(late.stderr).toMatch(/late.vcf is not sorted \(snp7 .*starts again/);
  expect(late.stderr.split("\n").at(-2)).toBe(expected.stderr.split("\n").at(-2));
  expect(readdirSync(box.folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test.each([
  ["rows have left", "ld-compute late.vcf --window 5 > out"],
  ["a list came from standard input", "ld-compute late.vcf --window 2 --exclude - -o out < unwanted"],
  ["a list came from a pipe", "ld-compute late.vcf --window 2 --exclude <(cat unwanted) -o out"],
])("it is refused once %s", async (_, line) => {
  const { status, stderr } = await box.run(line);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^ld-compute: error: late.vcf, line \d+: the variants are not sorted.*vcf2bed --sort/);
});
