// The engine knows nothing of shards. It is given a shard's variants and their partners, and stopped after the last row.
import { DEFAULT_WINDOW, windowTest } from "@ldpipe/genome";
import type { LdBlock } from "@ldpipe/ld-store";
import type { LdOptions } from "../engine/options.ts";

/** The same rows, without the engine's check of the genetic map, for which a part of the variants is too little. */
export function withoutMapCheck({
  window = DEFAULT_WINDOW,
  reaches,
}: LdOptions): Pick<LdOptions, "window" | "reaches"> {
  if (window.cm === undefined) return { window, reaches };
  const isNear = windowTest({ cm: window.cm });
  return {
    window: { ...window, cm: undefined },
    reaches: (first, second) => isNear(first, second, 0) && (reaches?.(first, second) ?? true),
  };
}

/** The first rows of some blocks. No more are asked for. */
export async function* firstRows(blocks: AsyncIterable<LdBlock>, count: number): AsyncGenerator<LdBlock> {
  let left = count;
  for await (const block of blocks) {
    const rows = Math.min(left, block.rows);
    const offsets = block.offsets.subarray(0, rows + 1);
    yield { ...block, rows, offsets, r: block.r.subarray(0, offsets[rows]), n: block.n?.subarray(0, offsets[rows]) };
    if ((left -= rows) === 0) return;
  }
}
