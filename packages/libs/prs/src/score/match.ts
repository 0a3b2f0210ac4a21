import { Aligner, type Site } from "@ldpipe/genome";
import { counted, DataError, type Report } from "@ldpipe/io";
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
  for (const one of matched) warnOfSharedAlleles(one, targets, report);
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
  aligner.add(table.rows);
  return aligner.finish();
}

/** A split multi-allelic record counts its other ALTs as a2, which overstates an effect allele that is REF. */
function warnOfSharedAlleles({ table, isSwapped }: MatchedTable, { variants }: Targets, report: Report): void {
  const isSibling = (one: Site, other: Site | undefined): boolean =>
    one.pos > 0 && one.pos === other?.pos && one.chrom === other.chrom && one.a2 === other.a2 && one.a1 !== other.a1;
  const shared = variants.filter(
    (variant, at) => isSwapped[at] && (isSibling(variant, variants[at - 1]) || isSibling(variant, variants[at + 1])),
  );
  if (shared.length === 0) return;
  report.warn(
    `${table.file}: at ${counted(shared.length, "multi-allelic site")} the effect allele is REF, ` +
      "and ALT alleles that the row does not name count as copies of it",
  );
}
