import { trimmed } from "@ldpipe/genome";
import type { Cohort, Located } from "./cohort.ts";

/** The variants that may be the same: those of one position, and those that trimming moves to it. */
export interface Locus<Item> {
  readonly rank: number;
  /** For each file. */
  readonly items: readonly (readonly Item[])[];
}

/** Few enough for wide rows to be let go of soon. */
const LOCI_AT_ONCE = 256;

class Queue<Item extends Located> {
  /** Of the next item; Infinity after the last. */
  rank = -1;
  pos = 0;
  private items: readonly Item[] = [];
  private at = 0;

  constructor(
    private readonly cohort: Cohort,
    private readonly batches: AsyncIterator<readonly Item[]>,
  ) {}

  get isEmpty(): boolean {
    return this.at === this.items.length && this.rank !== Infinity;
  }

  async refill(): Promise<void> {
    while (this.isEmpty) {
      const next = await this.batches.next();
      if (next.done) this.rank = Infinity;
      else [this.items, this.at] = [next.value, 0];
    }
    this.look();
  }

  take(): Item {
    const item = this.items[this.at++]!;
    this.look();
    return item;
  }

  private look(): void {
    const variant = this.items[this.at]?.variant;
    if (!variant) return;
    this.rank = this.cohort.rankOf(variant.chrom);
    this.pos = variant.pos;
  }
}

/** Reads the files side by side. */
export async function* lociOf<Item extends Located>(
  cohorts: readonly Cohort[],
  read: (cohort: Cohort) => AsyncIterable<readonly Item[]>,
): AsyncGenerator<Locus<Item>[]> {
  const queues = cohorts.map((cohort) => new Queue(cohort, read(cohort)[Symbol.asyncIterator]()));
  for (const queue of queues) await queue.refill();
  const loci: Locus<Item>[] = [];
  for (;;) {
    const { rank, pos } = queues.reduce((least, queue) =>
      (queue.rank - least.rank || queue.pos - least.pos) < 0 ? queue : least,
    );
    if (rank === Infinity) return yield loci;
    const items = queues.map((): Item[] => []);
    let hasRefilled = false;
    for (let reached = -1, reach = pos; reached < reach;) {
      reached = reach;
      for (let file = 0; file < queues.length; file++) {
        const queue = queues[file]!;
        while (queue.rank === rank && queue.pos <= reached) {
          const item = queue.take();
          items[file]!.push(item);
          reach = Math.max(reach, trimmed(item.variant).pos);
          if (!queue.isEmpty) continue;
          await queue.refill();
          hasRefilled = true;
        }
      }
    }
    if (loci.push({ rank, items }) === LOCI_AT_ONCE || hasRefilled) yield loci.splice(0);
  }
}
