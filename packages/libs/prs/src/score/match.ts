import { Aligner, type Site } from "@ldpipe/genome";
import { DataError, type Report } from "@ldpipe/io";
import { multiAllelicSites, withOtherAlleles } from "./multi-allelic.ts";
import type { WeightRow, WeightTable } from "./weights.ts";

/** The variants that weights are matched to. */
export interface Targets {
  readonly name: string;
  readonly variants: readonly Site[];
  /** Also those on which none of `variants` lies. */
  readonly chroms?: Iterable<string>;
}

export interface MatchOptions {
  /** Takes A/T and C/G variants to be on the same strand in both files, whatever the evidence. */
  readonly keepAmbiguous?: boolean;
}

/** A table with the row that each target has in it. */
export interface MatchedTable {
  readonly table: WeightTable;
  readonly rowOf: readonly (WeightRow | undefined)[];
  /** 1 where the row's effect allele is the target's a2. */
  readonly isSwapped: Uint8Array;
}

/** A table that matches nowhere is an error only if all are. */
export function matchTables(
  tables: readonly WeightTable[],
  targets: Targets,
  options: MatchOptions,
  report: Report,
): MatchedTable[] {
  const failures: DataError[] = [];
  const matched = tables.map((table) => {
    const rowOf = new Array<WeightRow | undefined>(targets.variants.length);
    const isSwapped = new Uint8Array(targets.variants.length);
    try {
      for (const { index, row, swapped } of align(table, targets, options, report)) {
        rowOf[index] = row;
        isSwapped[index] = Number(swapped);
      }
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      failures.push(error);
    }
    return { table, rowOf, isSwapped };
  });
  if (failures.length === tables.length) throw failures[0]!;
  for (const { message } of failures) report.warn(message);
  return matched;
}

function align(table: WeightTable, targets: Targets, { keepAmbiguous }: MatchOptions, report: Report) {
  const { file, unit, columns } = table;
  const agree = (first: WeightRow, second: WeightRow): boolean =>
    first.a1 === second.a1 &&
    String(first.coding) === String(second.coding) &&
    columns.every(({ weights }) => weights[first.at] === weights[second.at]);
  const options = { file, panelFile: targets.name, unit, panelChroms: targets.chroms, unsigned: keepAmbiguous, agree };
  const aligner = new Aligner<WeightRow, Site>(targets.variants, options, report);
  const split = [...multiAllelicSites(targets.variants).keys()].map((at) => targets.variants[at]!);
  aligner.add(withOtherAlleles(table.rows, split));
  return aligner.finish();
}
