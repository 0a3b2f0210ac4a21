import type { ChromMap } from "@ldpipe/genome";
import { DataError, type Input, type Job } from "@ldpipe/io";
import { setImmediate } from "node:timers/promises";
import { BLOCK_ENTRIES } from "../blocks.ts";
import type { LdHeader, LdSource } from "../source.ts";
import { Spool } from "../spool.ts";
import { PairCollector } from "./collect.ts";
import { hasAlleles, openPairTable } from "./columns.ts";
import { blocksOfPairs, entriesOf } from "./rows.ts";
import { PairValues } from "./values.ts";

export interface PairTableOptions {
  readonly rename?: ChromMap;
  /** Set where only r² is used, so that a table without signs or alleles will do. r is then not to be trusted in sign. */
  readonly squaresOnly?: boolean;
}

/** Reads a whole table of pairs, as only its end tells its variants and sample size, and gives it as rows. */
export async function openPairs(job: Job, input: Input, options: PairTableOptions = {}): Promise<LdSource> {
  const { table, columns } = await openPairTable(input, job.report);
  const { file } = table;
  if (!options.squaresOnly && columns.isSquared) {
    throw new DataError("the table has only r², which has lost the sign of r; make it again with r", { file });
  }
  if (!options.squaresOnly && !hasAlleles(columns)) {
    throw new DataError("the table names no alleles, so the sign of r means nothing; give them with --variants", {
      file,
    });
  }
  const values = new PairValues(new Spool(job));
  const collector = new PairCollector(table, columns, values, options.rename ?? ((name) => name));
  for await (const rows of table.rows()) {
    for (const row of rows) collector.add(row);
    job.report.read("pair", rows.length);
  }
  collector.finish();
  if (collector.pairs === 0) throw new DataError("the table has no pairs", { file });

  const header: LdHeader = {
    sampleSize: collector.largestN,
    dtype: "float64",
    estimator: "windowed",
    missing: "exact",
    phased: table.find("phased_r", "phased_r2") >= 0,
    minR2: seemsThresholded(collector) ? Number(collector.leastR2.toPrecision(3)) : undefined,
  };
  async function* blocks() {
    for (const chromosome of collector.chromosomes.splice(0)) {
      const variants = chromosome.ordered.map(({ variant, samples }) => ({
        ...variant,
        called: samples || header.sampleSize,
      }));
      for (const block of blocksOfPairs(chromosome, variants, values, columns.n >= 0)) {
        yield block;
        if (block.r.length >= BLOCK_ENTRIES) await setImmediate(); // Lets signals in.
      }
    }
  }
  return { name: file, header, blocks };
}

/** A whole table has few gaps, from pairs without an r, and its weakest pair is very weak. */
const SIGNS_OF_THRESHOLD = {
  gapShare: 0.25,
  withGaps: { leastR2: 1e-4 },
  withoutGaps: { leastR2: 0.05, pairs: 50 },
} as const;

function seemsThresholded({ chromosomes, pairs, leastR2 }: PairCollector): boolean {
  const { gapShare, withGaps, withoutGaps } = SIGNS_OF_THRESHOLD;
  const entries = chromosomes.reduce((sum, chromosome) => sum + entriesOf(chromosome), 0);
  if (pairs === entries) return leastR2 >= withoutGaps.leastR2 && pairs >= withoutGaps.pairs;
  return leastR2 >= withGaps.leastR2 || entries - pairs > gapShare * entries;
}
