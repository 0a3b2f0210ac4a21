import { beforeAll, expect, test } from "vitest";
import { bgen, seeded } from "../../packages/libs/genotypes/test/binary.ts";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();
const names = Array.from({ length: 40 }, (_, at) => `s${at}`);
const READING = "--bgen-ref first --bgen-sample names.sample";

beforeAll(async () => {
  const random = seeded(3);
  const cell = () => ({
    ploidy: 2,
    values: [
      [255, 0],
      [0, 255],
      [0, 0],
      [200, 55],
    ][random(4)],
  });
  const variants = (chrom) =>
    Array.from({ length: 12 }, () => ({ chrom, alleles: ["A", "G"], bits: 8, cells: names.map(cell) }));
  box.write("one.bgen", await bgen(variants("1")));
  box.write("two.bgen", await bgen(variants("2")));
  box.write("names.sample", ["ID", "0", ...names, ""].join("\n"));
  box.write("pheno.tsv", ["iid\ty", ...names.map((name) => `${name}\t${random(1000) / 100}`), ""].join("\n"));
  await box.ok(`
    ld-compute one.bgen ${READING} -o ld.zarr
    gwas-assoc one.bgen ${READING} --pheno pheno.tsv -o gwas.tsv
  `);
}, 60_000);

test.each(["--hard-call-threshold 0.2", "--bgen-ref last", "--bgen-sample names.sample"])(
  "%s is refused with a store",
  async (flag) => {
    expect(await box.run(`ld-prune ld.zarr ${flag}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`${flag.split(" ")[0]} needs genotypes`),
    });
  },
);

test("the flags reach a validation cohort, also beside a store", async () => {
  const { status, stderr } = await box.run(
    `prs-fit gwas.tsv --ld ld.zarr --method ct --validate one.bgen ${READING} --pheno pheno.tsv --validation-samples used.tsv`,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringContaining("--bgen") });
  expect(parseTable(box.read("used.tsv")).map(({ iid }) => iid)).toEqual(names);
});

test("--bgen-ref reaches the panel of --align", async () => {
  const line = `vcf2bed one.bgen ${READING} | vcf2bed --align one.bgen --bgen-ref last --to matrix`;
  expect(parseTable(await box.ok(line))[0]).toMatchObject({ a1: "A", a2: "G" });
});

test.each(["", "--check-ld"])("--bgen-ref reaches the panel of gwas-munge %s", async (flag) => {
  const { stdout, stderr } = await box.run(`gwas-munge gwas.tsv --align one.bgen --bgen-ref last ${flag}`);
  expect(parseTable(stdout)[0]).toMatchObject({ a1: "A", a2: "G" });
  expect(stderr).not.toContain("--bgen-ref");
});

test("--bgen-ref reaches the LD of prs-eval", async () => {
  const { status, stderr } = await box.run("prs-eval gwas.tsv --gwas gwas.tsv --ld one.bgen --bgen-ref first");
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringContaining("--bgen-ref") });
});

test("a piped .sample file serves several files", async () => {
  const rows = parseTable(await box.ok("vcf2bed one.bgen two.bgen --bgen-sample <(cat names.sample) --to matrix"));
  expect(rows).toHaveLength(24);
  expect(Object.keys(rows[23]).slice(5)).toEqual(names);
});

test("--condition takes a piped .sample file and map of chromosomes", async () => {
  box.write("map.txt", "1 7\n");
  const line = "gwas-assoc one.bgen --pheno pheno.tsv --condition 7:3";
  expect(await box.ok(`${line} --bgen-sample <(cat names.sample) --chrom-map <(cat map.txt)`)).toBe(
    await box.ok(`${line} --bgen-sample names.sample --chrom-map map.txt`),
  );
});
