import { Job } from "@ldpipe/io";
import { openGenotypes } from "../src/index.ts";
import { pgenWriter } from "../src/pgen/writer.ts";
import { rowsOf } from "./genotypes.ts";
import { MISSING } from "./plain-pgen.ts";

export const EVERYTHING = { phase: true, dosages: true, annotations: true };
const DOSAGE_OF_LETTER = { 0: 0, 1: 16384, F: 16384, S: 16384, 2: 32768, ".": MISSING };

/** A batch's variants, each with its `calls` as text and its `dosages`, which are those of the calls if it has none. */
export async function rowsOfBatch(batch, samples) {
  const rows = await rowsOf({ header: { samples: { length: samples } }, batches: () => [batch] });
  return rows.map((row, at) => {
    const given = batch.dosages?.subarray(at * samples, (at + 1) * samples);
    return { ...row, dosages: given ? [...given] : Array.from(row.calls, (letter) => DOSAGE_OF_LETTER[letter]) };
  });
}

export function readRows(path, options = {}, needs = EVERYTHING) {
  const job = new Job();
  return job.run(async () => {
    const source = await openGenotypes(job, [path], options, needs);
    const rows = [];
    for await (const batch of source.batches()) rows.push(...(await rowsOfBatch(batch, source.header.samples.length)));
    return rows;
  });
}

export function writePgen(path, prefix, report = undefined) {
  const job = new Job(1, report);
  return job.run(async () => {
    const source = await openGenotypes(job, [path], {}, EVERYTHING);
    const writer = pgenWriter(job, source.header, prefix);
    for await (const batch of source.batches()) await writer.write(batch);
    writer.end();
  });
}

/** One line a row, which is far quicker to compare than arrays are. */
export const linesOf = (rows) => rows.map(({ calls, dosages }) => `${calls} ${dosages}`);
