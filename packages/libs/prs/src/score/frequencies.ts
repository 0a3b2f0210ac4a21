import { Aligner, openVariantTable, type Site } from "@ldpipe/genome";
import { DataError, quote, Report, type Job } from "@ldpipe/io";
import type { Targets } from "./match.ts";

/** Each is the frequency of a1 or ALT: ours, PLINK 2's and PLINK 1's. */
const FREQUENCY_NAMES = ["af", "alt_freqs", "alt1_freq", "maf"];
const UNKNOWN = /^(|na|nan|\.)$/i;

/** The frequency of each target's a1 by a table of frequencies; NaN where it has none. */
export async function readFrequencies(job: Job, path: string, targets: Targets): Promise<Float64Array> {
  const { table, entryOf } = await openVariantTable(job, path);
  const { file } = table;
  const column = table.find(...FREQUENCY_NAMES);
  if (column < 0 || table.find("a1", "alt") < 0) {
    throw new DataError("frequencies need the columns a1 and af, as `geno-qc --report variants` writes them", { file });
  }
  // Most rows of such a file are of no use to the scores, which is no loss to report.
  const options = { file, panelFile: "the scored variants", unit: "row", agree: isSameFrequency };
  const aligner = new Aligner<Site, Site>(targets.variants, options, new Report());
  for await (const rows of table.rows()) {
    const sites = rows.flatMap((row) => {
      const { chrom = "", pos = 0, id = ".", a1 = "", a2 = "" } = entryOf(row);
      const cell = row.cells[column]!;
      if (UNKNOWN.test(cell) || a1 === "") return [];
      // PLINK 2 lists a record's ALT alleles, and their frequencies, with commas.
      const alleles = a1.split(",");
      const values = alleles.length > 1 ? cell.split(",").map(Number) : [table.number(row, column)];
      return alleles.map((allele, at) => {
        const af = values[at] ?? NaN;
        if (!(af >= 0 && af <= 1)) throw table.error(row, `the frequency ${quote(cell)} is not between 0 and 1`);
        return { chrom, pos, id, a1: allele, a2, af };
      });
    });
    aligner.add(sites);
  }
  const frequencies = new Float64Array(targets.variants.length).fill(NaN);
  for (const { index, row, swapped } of aligner.finish()) frequencies[index] = swapped ? 1 - row.af! : row.af!;
  return frequencies;
}

function isSameFrequency(first: Site, second: Site): boolean {
  return first.a1 === second.a1 && first.af === second.af;
}
