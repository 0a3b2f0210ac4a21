import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { collect, testFolder, withInput } from "../../test/files.ts";
import { Job } from "../job.ts";

const TEXT = Buffer.from(Array.from({ length: 250_000 }, (_, i) => `row ${(i * 7919) % 100_003}\n`).join(""));
const BGZF_END_BYTES = 28;

async function written(name, bytes) {
  const path = join(testFolder(), name);
  const job = new Job(2);
  await job.run(() => job.output(path).write(bytes));
  return readFileSync(path);
}

const read = (stored, threads = 1) =>
  withInput(stored, async (input) => Buffer.concat(await collect(input.chunks())), { threads });

const FORMATS = {
  gzip: async (bytes) => gzipSync(bytes),
  bgzf: (bytes) => written("x.gz", bytes),
  zstd: (bytes) => written("x.zst", bytes),
};

describe.each(Object.entries(FORMATS))("%s", (name, compress) => {
  test.each([1, 3])("is found by content and read whole on %i threads", async (threads) => {
    const stored = await compress(TEXT);
    expect(stored.length).toBeLessThan(TEXT.length / 2);
    expect(await withInput(stored, (input) => input.compression)).toBe(name);
    expect((await read(stored, threads)).equals(TEXT)).toBe(true);
  });

  test("files joined by cat read as one", async () => {
    const parts = [await compress(Buffer.from("one\n")), await compress(Buffer.from("two\n"))];
    expect(String(await read(Buffer.concat(parts)))).toBe("one\ntwo\n");
  });

  test("a file cut anywhere is refused", async () => {
    const stored = await compress(TEXT.subarray(0, 150_000));
    const cutIsRefused = fc.asyncProperty(fc.integer({ min: 16, max: stored.length - 1 }), async (length) => {
      await expect(read(stored.subarray(0, length))).rejects.toThrow(/in\.txt: the file is truncated/);
    });
    await fc.assert(cutIsRefused, { seed: 1, numRuns: 25 });
  });

  test("a changed byte never gives other data", async () => {
    const text = TEXT.subarray(0, 20_000);
    const stored = await compress(text);
    const changeIsCaught = fc.asyncProperty(fc.integer({ min: 20, max: stored.length - 1 }), async (at) => {
      const changed = Buffer.from(stored);
      changed[at] ^= 0x10;
      const outcome = await read(changed).then(
        (bytes) => (bytes.equals(text) ? "unharmed" : "other data"),
        (error) => error.message,
      );
      expect(outcome).toMatch(/unharmed|damaged|truncated/);
    });
    await fc.assert(changeIsCaught, { seed: 2, numRuns: 40 });
  });
});

test("BGZF cut at a block boundary is refused", async () => {
  const stored = await FORMATS.bgzf(TEXT);
  await expect(read(stored.subarray(0, -BGZF_END_BYTES))).rejects.toThrow("BGZF end block is missing");
});

test("a plain gzip reader takes our BGZF, even of bytes that do not compress", async () => {
  const noise = gzipSync(TEXT).subarray(10, 300_000);
  expect(gunzipSync(await FORMATS.bgzf(noise)).equals(noise)).toBe(true);
});

test("other compressions and empty input are refused by name", async () => {
  await expect(read(Buffer.from("BZh91AY&SY...."))).rejects.toThrow("bzip2 -dc");
  await expect(read("")).rejects.toThrow("in.txt is empty");
  await expect(read(gzipSync(""))).rejects.toThrow("in.txt is empty");
});
