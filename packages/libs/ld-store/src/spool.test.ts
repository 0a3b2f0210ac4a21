import { mkdirSync, readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { inJob, scratch } from "../test/matrices.ts";
import { Spool } from "./spool.ts";

const path = scratch();

test("arrays past the limit go to files, come back the same, and leave nothing behind", async () => {
  const folder = path("tmp");
  mkdirSync(folder);
  vi.stubEnv("TMPDIR", folder);
  await inJob(async (job) => {
    const spool = new Spool(job, 8);
    const arrays = [
      Int16Array.of(1, 2, 3),
      Float32Array.of(9, 0.5, NaN).subarray(1),
      Int8Array.of(-128),
      Int8Array.of(4, 5),
    ];
    const takes = arrays.map((array) => spool.keep(array));
    expect(readdirSync(folder, { recursive: true })).toHaveLength(3);
    expect(takes.map((take) => take())).toEqual(arrays);
  });
  vi.unstubAllEnvs();
  expect(readdirSync(folder)).toEqual([]);
});
