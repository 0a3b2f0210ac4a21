import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Job, Report } from "../src/index.ts";

/** A folder that lasts for the current test. */
export function testFolder() {
  const folder = mkdtempSync(join(tmpdir(), "ldpipe-io-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Saves `content` as a file named in.txt, and runs `use` on it as an input. */
export function withInput(content, use, { threads = 1, listener = {} } = {}) {
  const path = join(testFolder(), "in.txt");
  writeFileSync(path, content);
  const job = new Job(threads, new Report(listener));
  return job.run(async () => use(await job.input(path), job));
}

/** An input that arrives in pieces of the given sizes. */
export function piecewiseInput(content, sizes) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      yield bytes.subarray(at, (at += sizes[turn % sizes.length]));
    }
  }
  return { name: "pieces", head: bytes, chunks, close() {} };
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
