import { Aligner, type Match, type Site } from "@ldpipe/genome";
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
  /** The flag that has left out some of the targets, for messages. */
  readonly selectedBy?: string;
}

/** A table's matches, in the targets' order. */
export interface MatchedTable {
  readonly table: WeightTable;
  readonly rows: readonly WeightRow[];
  /** For each of `rows`, the place of its target. */
  readonly targets: Uint32Array;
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
  const split = [...multiAllelicSites(targets.variants).keys()].map((at) => targets.variants[at]!);
  const failures: DataError[] = [];
  const matched = tables.map((table) => {
    let matches: Match<WeightRow, Site>[] = [];
    try {
      matches = align(table, targets, split, options, report);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      failures.push(error);
    }
    const [places, isSwapped] = [new Uint32Array(matches.length), new Uint8Array(matches.length)];
    const rows = matches.map(({ row, index, swapped }, at) => {
      places[at] = index;
      isSwapped[at] = Number(swapped);
      return row;
    });
    return { table, rows, targets: places, isSwapped };
  });
  if (failures.length === tables.length) throw failures[0]!;
  for (const { message } of failures) report.warn(message);
  return matched;
}

function align(
  table: WeightTable,
  targets: Targets,
  split: readonly Site[],
  { keepAmbiguous, selectedBy }: MatchOptions,
  report: Report,
) {
  const { file, unit, columns } = table;
  const agree = (first: WeightRow, second: WeightRow): boolean =>
    first.a1 === second.a1 &&
    String(first.coding) === String(second.coding) &&
    columns.every(({ weights }) => weights[first.at] === weights[second.at]);
  const panel = { panelFile: targets.name, panelChroms: targets.chroms, selectedBy };
  const options = { ...panel, file, unit, unsigned: keepAmbiguous, agree };
  const aligner = new Aligner<WeightRow, Site>(targets.variants, options, report);
  aligner.add(withOtherAlleles(table.rows, split));
  return aligner.finish();
}
