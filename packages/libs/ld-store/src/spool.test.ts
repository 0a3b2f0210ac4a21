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
    expect([spool.bytesOnDisk, readdirSync(folder)]).toEqual([10, []]);
    expect(takes.map((take) => take())).toEqual(arrays);
    expect(spool.bytesOnDisk).toBe(0);
  });
  vi.unstubAllEnvs();
});

test("a queue that never runs empty takes disk space for what is waiting, not for all that has passed", () =>
  inJob(async (job) => {
    const spool = new Spool(job, 0, 8);
    const waiting: (() => Int32Array)[] = [];
    for (let value = 0; value < 100; value++) {
      if (waiting.push(spool.keep(Int32Array.of(value))) > 5) expect(waiting.shift()!()[0]).toBe(value - 5);
      expect(spool.bytesOnDisk).toBeLessThanOrEqual(5 * 4 + 8);
    }
  }));
