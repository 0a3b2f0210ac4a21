import { mapInOrder, type Job, type TableFormat, type TableTarget } from "@ldpipe/io";
import { PairLines, type Labels, type LineStep } from "@ldpipe/kernels";
import type { LdVariant } from "../source.ts";
import { LabelWriter, MISSING_CELL, type LabelSet, type VariantField } from "./write-labels.ts";

/** The columns of a table of pairs, unless others are asked for. */
export const DEFAULT_PAIR_COLUMNS = [
  ...(["chrom_a", "pos_a", "id_a", "a1_a", "a2_a", "chrom_b", "pos_b", "id_b", "a1_b", "a2_b"] as const),
  ...(["n", "r", "r2"] as const),
] as const;
export const PAIR_COLUMNS = [...DEFAULT_PAIR_COLUMNS, "af_a", "af_b", "dprime"] as const;
export type PairColumn = (typeof PAIR_COLUMNS)[number];

/** Node has four background threads, and they format faster than one thread can write. */
const MAX_FORMATTERS = 4;
const LEAST_PAIRS_FOR_THREAD = 4096;

/** Pair i is `variants[first[i]]` and `variants[second[i]]`. A block may be empty. */
export interface PairBlock {
  readonly variants: readonly LdVariant[];
  readonly first: Uint32Array;
  readonly second: Uint32Array;
  readonly r: Float64Array;
  readonly n: Uint32Array;
  /** Where it is absent, the column `dprime` is missing. */
  readonly dPrime?: Float64Array;
}

/** Writes the table of pairs, and counts them in the job's report. It is done with a block when it asks for the next. */
export async function writePairs(
  job: Job,
  { path, format }: TableTarget,
  blocks: AsyncIterable<PairBlock>,
  columns: readonly PairColumn[] = DEFAULT_PAIR_COLUMNS,
): Promise<void> {
  const output = job.output(path, { table: format });
  const { steps, sets } = planLine(columns, format);
  const labels = new LabelWriter(sets, format);
  const formatters = Array.from(
    { length: Math.min(job.threads, MAX_FORMATTERS) },
    () => new PairLines(steps, MISSING_CELL[format]),
  );
  if (format === "tsv") output.append(`${columns.join("\t")}\n`);

  async function* stretches(): AsyncGenerator<Stretch> {
    for await (const block of blocks) {
      const count = block.r.length;
      if (count === 0) continue;
      const labelled = labels.label(block.variants, usedVariants(block));
      const atOnce = formatters[0]!.capacity(labelled);
      for (let at = 0; at < count; at += atOnce) yield [labelled, block, at, Math.min(at + atOnce, count)];
      job.report.wrote("pair", count);
    }
  }
  for await (const bytes of formatInOrder(stretches(), formatters)) await output.write(bytes);
  job.report.wrote("pair", 0);
}

type Stretch = readonly [labels: Labels, block: PairBlock, start: number, end: number];

/** The formatters take turns, so each one's lines have been written before its next turn. */
function formatInOrder(stretches: AsyncIterable<Stretch>, formatters: PairLines[]): AsyncIterable<Uint8Array> {
  let turn = 0;
  return mapInOrder(stretches, formatters.length, async (stretch) => {
    const formatter = formatters[turn++ % formatters.length]!;
    const [, , start, end] = stretch;
    const isWorthAThread = formatters.length > 1 && end - start >= LEAST_PAIRS_FOR_THREAD;
    return isWorthAThread ? formatter.formatInBackground(...stretch) : formatter.format(...stretch);
  });
}

function usedVariants({ variants, first, second }: PairBlock): Uint8Array {
  const used = new Uint8Array(variants.length);
  for (let pair = 0; pair < first.length; pair++) used[first[pair]!] = used[second[pair]!] = 1;
  return used;
}

const NUMBERS: Partial<Record<PairColumn, LineStep["value"]>> = { n: "n", r: "r", r2: "r2", dprime: "dPrime" };

/** Joins neighbouring columns of one variant into one label. In TSV, both variants then share the same labels. */
function planLine(columns: readonly PairColumn[], format: TableFormat): { steps: LineStep[]; sets: LabelSet[] } {
  const parts: { before: string; value: LineStep["value"]; cells: LabelSet[number][] }[] = [];
  columns.forEach((name, at) => {
    const before = format === "ndjson" ? `${at === 0 ? "{" : ","}"${name}":` : at === 0 ? "" : "\t";
    const value = NUMBERS[name] ?? (name.endsWith("_a") ? "firstLabel" : "secondLabel");
    const field = name.slice(0, -"_a".length) as VariantField;
    const last = parts.at(-1);
    if (NUMBERS[name]) parts.push({ before, value, cells: [] });
    else if (last?.value === value) last.cells.push({ before, field });
    else parts.push({ before, value, cells: [{ before: "", field }] });
  });

  const labelled = parts.filter(({ cells }) => cells.length > 0);
  const sets = new Map(labelled.map(({ cells }) => [JSON.stringify(cells), cells]));
  const steps = parts.map(({ before, value, cells }): LineStep => {
    return { before, value, labelSet: cells.length > 0 ? [...sets.keys()].indexOf(JSON.stringify(cells)) : 0 };
  });
  steps.push({ before: format === "ndjson" ? "}\n" : "\n", value: "nothing" });
  return { steps, sets: [...sets.values()] };
}
