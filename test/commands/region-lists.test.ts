import { beforeAll, expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();

beforeAll(async () => {
  await box.ok("geno-sim --samples 50 --variants 30 --chroms 3 --min-maf 0.2 -o sim; ld-compute sim -o sim.zarr");
  box.write("ids", "snp1\nsnp15\nsnp25\n");
  box.write("places", "chrom pos\n1 1000\n2 1000\n3 1000\n");
  box.write("misplaced", "chrom pos\n1 1000\n1 1001\n1 1002\n");
  box.write("elsewhere", "chrom pos\n2 1000\n");
});

test.each([
  "ld-compute sim --targets",
  "ld-score sim --print-snps",
  "ld-score sim.zarr --extract",
  "ld-zarr read sim.zarr --targets",
  "ld-zarr variants sim.zarr --exclude",
])("`%s` does not blame the list for what --region leaves out", async (line) => {
  for (const list of ["ids", "places"]) {
    const { status, stderr } = await box.run(`${line} ${list} --region 1`);
    expect(status).toBe(0);
    expect(stderr).toContain(`${list}: 2 of 3 listed variants not found in --region 1`);
    expect(stderr).not.toContain("warning");
  }
});

test("a list that misses within the region still gets a warning, and one wholly outside it an error", async () => {
  const run = (list) => box.run(`ld-score sim.zarr --region 1 --extract ${list}`);
  expect((await run("misplaced")).stderr).toMatch(/warning: .*builds may differ/);
  expect(await run("elsewhere")).toMatchObject({ status: 1, stderr: expect.stringContaining("elsewhere, on 2") });
});
