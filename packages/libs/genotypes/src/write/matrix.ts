import { VARIANT_COLUMNS, type Variant } from "@ldpipe/genome";
import { DataError, quote, type Job, type TableFormat } from "@ldpipe/io";
import { Call, callAt } from "../calls.ts";
import { NEWLINE, TAB } from "../fields.ts";
import { callBytes, type GenotypeHeader } from "../source.ts";
import { columnNames } from "./names.ts";
import type { BatchWriter } from "./write.ts";

/** Copies of a1, by call. */
const COUNTS = ["2", undefined, "1", "0"] as const;
const COUNT_BYTES = Uint8Array.from(COUNTS, (count) => (count ?? "N").charCodeAt(0));
const LETTER_A = 65;

type RowFormat = (variant: Variant, calls: Uint8Array, row: number) => (string | Uint8Array)[];

/** A table with a row for each variant, and each sample's copies of a1 in a column. */
export function matrixWriter(job: Job, { samples }: GenotypeHeader, path: string, format: TableFormat): BatchWriter {
  const names = columnNames(samples, job.report);
  const clash = VARIANT_COLUMNS.find((column) => names.includes(column));
  if (clash) throw new DataError(`a sample is named ${quote(clash)}, as a column of the matrix is; rename it`);
  const output = job.output(path, { table: format });
  if (format === "tsv") output.append(`${[...VARIANT_COLUMNS, ...names].join("\t")}\n`);
  const formatRow = format === "tsv" ? tsvRows(names.length) : jsonRows(names);
  const rowBytes = callBytes(samples.length);
  return {
    write({ variants, calls }) {
      variants.forEach((variant, at) =>
        formatRow(variant, calls, at * rowBytes).forEach((part) => output.append(part)),
      );
      return output.drain();
    },
  };
}

function tsvRows(samples: number): RowFormat {
  const text = new Uint8Array("\tNA".length * samples + 1);
  return ({ chrom, pos, id, a1, a2 }, calls, row) => {
    let length = 0;
    for (let sample = 0; sample < samples; sample++) {
      const call = callAt(calls, row, sample);
      text[length++] = TAB;
      text[length++] = COUNT_BYTES[call]!;
      if (call === Call.missing) text[length++] = LETTER_A;
    }
    text[length++] = NEWLINE;
    return [`${chrom}\t${pos}\t${id}\t${a1}\t${a2}`, text.subarray(0, length)];
  };
}

function jsonRows(names: readonly string[]): RowFormat {
  const keys = names.map((name) => `,${JSON.stringify(name)}:`);
  return ({ chrom, pos, id, a1, a2 }, calls, row) => {
    const cells = keys.map((key, sample) => key + (COUNTS[callAt(calls, row, sample)] ?? "null"));
    return [`${JSON.stringify({ chrom, pos, id, a1, a2 }).slice(0, -1)}${cells.join("")}}\n`];
  };
}
