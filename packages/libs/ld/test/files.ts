import { genotypeTarget, openDivisible, openGenotypes, writeGenotypes } from "@ldpipe/genotypes";
import { Job, Report } from "@ldpipe/io";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const SHRINKAGE = { ne: 11_400, mapSamples: 183, cutoff: 0.001 };
export const WINDOWED = { estimator: "windowed", shrinkage: SHRINKAGE, dtype: "int16" };

/** A folder that lasts for the test file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "ldpipe-ld-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  return {
    path,
    text: (name) => readFileSync(path(name), "utf8"),
    write: (name, lines) => (writeFileSync(path(name), `${lines.join("\n")}\n`), path(name)),
    async save(source, name, format) {
      const samples = source.header.samples.map((id) => ({
        ...id,
        father: "0",
        mother: "0",
        sex: "0",
        phenotype: "-9",
      }));
      const whole = { ...source, header: { ...source.header, samples } };
      await run((job) => writeGenotypes(job, whole, genotypeTarget(path(name), format)));
    },
  };
}

/** Runs a job, and gives its result with its account. */
export async function run(work, threads = 1) {
  const [warnings, dropped] = [[], []];
  const report = new Report({
    warn: (text) => warnings.push(text),
    drop: (_, why, { id }) => dropped.push(`${id} ${why}`),
  });
  const job = new Job(threads, report);
  const result = await job.run(() => work(job));
  const read = Number(/([\d,]+) variants? read/.exec(report.summary())?.[1].replaceAll(",", "") ?? 0);
  return { result, warnings, dropped, read };
}

export async function openInput(job, path, options, shard) {
  const needs = { sorted: true, phase: options.phased, dosages: options.dosage, borrowsCalls: true };
  if (!shard) return openGenotypes(job, [path], options, needs);
  return { ...(await openDivisible(job, [path], options, needs)), shard };
}

export async function eachShard(count, work) {
  const results = [];
  for (let index = 1; index <= count; index++) results.push(await work({ index, count }));
  return results;
}
