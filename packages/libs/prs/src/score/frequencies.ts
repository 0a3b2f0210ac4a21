import { Aligner, openVariantTable, type Site } from "@ldpipe/genome";
import { DataError, quote, Report, type Job } from "@ldpipe/io";
import type { Targets } from "./match.ts";

const UNKNOWN = /^(|na|nan|\.)$/i;

/** The frequency of each target's a1 by a table of frequencies; NaN where it has none. */
export async function readFrequencies(job: Job, path: string, targets: Targets): Promise<Float64Array> {
  const { table, entryOf } = await openVariantTable(job, path);
  const { file } = table;
  // Only in PLINK 1's .frq is MAF sure to be the frequency of A1.
  const ofA1 = table.find("af", ...(table.find("nchrobs") < 0 ? [] : ["maf"]));
  const [column, counted, other] =
    ofA1 < 0
      ? [table.find("alt_freqs"), table.find("alt"), table.find("ref")]
      : [ofA1, table.find("a1", "alt"), table.find("a2", "ref")];
  if (column < 0 || counted < 0) {
    throw new DataError("frequencies need the columns a1 and af, as `geno-qc --report variants` writes them", { file });
  }
  // Most rows of such a file are of no use to the scores, which is no loss to report.
  const options = { file, panelFile: "the scored variants", unit: "row", agree: isSameFrequency };
  const aligner = new Aligner<Site, Site>(targets.variants, options, new Report());
  for await (const rows of table.rows()) {
    const sites = rows.flatMap((row) => {
      const { chrom = "", pos = 0, id = "." } = entryOf(row);
      const [a1 = "", a2 = ""] = [counted, other].map((at) => (UNKNOWN.test(row.cells[at] ?? "") ? "" : row.cells[at]));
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
