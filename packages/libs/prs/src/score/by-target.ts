import { sum } from "@ldpipe/stats";
import type { MatchedTable } from "./match.ts";
import type { WeightRow, WeightTable } from "./weights.ts";

const NONE = -1;

/** A row that is to be scored at some target. */
export interface Term {
  readonly table: WeightTable;
  /** The place of the table's first column among all scores. */
  readonly firstScore: number;
  readonly row: WeightRow;
  readonly isSwapped: boolean;
}

/** The matches of all tables by their target, in linked lists: a short score costs little beside a long one. */
export class TermsByTarget {
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly tableOf: Uint32Array;
  private readonly starts: readonly { readonly entry: number; readonly score: number }[];

  constructor(
    private readonly matched: readonly MatchedTable[],
    targets: number,
  ) {
    this.first = new Int32Array(targets).fill(NONE);
    this.next = new Int32Array(sum(matched.map(({ rows }) => rows.length)));
    this.tableOf = new Uint32Array(this.next.length);
    let [entry, score] = [0, 0];
    this.starts = matched.map(({ table, targets }, number) => {
      const start = { entry, score };
      for (const target of targets) {
        this.tableOf[entry] = number;
        this.next[entry] = this.first[target]!;
        this.first[target] = entry++;
      }
      score += table.columns.length;
      return start;
    });
  }

  /** In the order of the tables. */
  at(target: number): Term[] {
    const terms: Term[] = [];
    for (let entry = this.first[target]!; entry !== NONE; entry = this.next[entry]!) {
      const { table, rows, isSwapped } = this.matched[this.tableOf[entry]!]!;
      const start = this.starts[this.tableOf[entry]!]!;
      const at = entry - start.entry;
      terms.push({ table, firstScore: start.score, row: rows[at]!, isSwapped: isSwapped[at] === 1 });
    }
    return terms.reverse();
  }
}
