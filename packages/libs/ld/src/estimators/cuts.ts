/** Each cut costs at least this, so that of two equally good ways the one with fewer blocks wins. */
const LEAST_COST = 1e-6;
/** How many of the longest possible blocks are looked through before the first is settled. */
export const LOOKAHEAD = 4;

/**
 * Cuts a chromosome's variants into blocks, as they stream by, so that the cuts cost as little as possible in all.
 * Variants are numbered from the chromosome's start, and cut k lies just before variant k.
 */
export class CutFinder {
  /** The first variant that is in no block yet. */
  start = 0;
  /** For each variant from `start` on: the furthest cut that can end a block begun there, and the cost of the cut after it. */
  private limits: number[] = [];
  private costs: number[] = [];

  /** Adds the next variant. Limits must never fall. */
  add(limit: number, costAfter: number): void {
    this.limits.push(limit);
    this.costs.push(costAfter);
  }

  /** The next cut and its cost, or undefined until enough variants have been seen. `isComplete` says that all have. */
  next(isComplete: boolean): { cut: number; cost: number } | undefined {
    const { start, limits } = this;
    let horizon = 0;
    for (let hop = 0; hop < LOOKAHEAD; hop++) {
      if (horizon === limits.length && isComplete) break;
      if (horizon >= limits.length) return undefined;
      horizon = limits[horizon]! - start;
    }
    if (horizon === 0 || horizon > limits.length) return undefined;
    const size = this.firstCut(horizon);
    const cost = this.costs[size - 1]!;
    [this.start, this.limits, this.costs] = [start + size, limits.slice(size), this.costs.slice(size)];
    return { cut: this.start, cost };
  }

  /** Where the first block ends on the cheapest way to the horizon. Both count from `start`. */
  private firstCut(horizon: number): number {
    const { start, limits, costs } = this;
    const total = new Float64Array(horizon + 1);
    const previous = new Uint32Array(horizon + 1);
    // The cuts at which a block that ends at `cut` may begin, less those that a later and cheaper one has outdone.
    const open = [0];
    let head = 0;
    for (let cut = 1; cut <= horizon; cut++) {
      while (limits[open[head]!]! - start < cut) head++;
      previous[cut] = open[head]!;
      total[cut] = total[open[head]!]! + costs[cut - 1]! + LEAST_COST;
      while (open.length > head && total[open.at(-1)!]! > total[cut]!) open.pop();
      open.push(cut);
    }
    let cut = horizon;
    while (previous[cut]! > 0) cut = previous[cut]!;
    return cut;
  }
}
