import { expect, test } from "vitest";
import { vcf } from "../../packages/libs/genotypes/test/genotypes.ts";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
const input = vcf("a b c", ["1 5 v A G . . . GT:DS 0/0:0.15 0/1:1.3 1/1:2"]);

test("dosages pass through a pipe, where a threshold makes new calls and the closing line counts those lost", async () => {
  const { stdout, stderr } = await box.run("vcf2bed -q | vcf2bed --hard-call-threshold 0.2 --to vcf", { input });
  expect(stdout).toMatch(/\tGT:DS\t0\/0:0.15\t\.\/\.:1.3\t1\/1:2\n$/);
  expect(stderr).toMatch(/; 1 call lost to --hard-call-threshold 0.2\n$/);
});

test("a threshold of a half, which would leave a dosage two calls, is bad usage", async () => {
  expect(await box.run("vcf2bed --hard-call-threshold 0.5", { input })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("below 0.5"),
  });
});
