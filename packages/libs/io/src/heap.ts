import { DataError } from "./errors.ts";
import { getHeapStatistics } from "node:v8";

const MAX_HEAP_SHARE = 0.8;

/** Refuses to go on holding the rows of `file`, before Node would run out of memory and crash. */
export function requireHeapRoom(file: string): void {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (used < MAX_HEAP_SHARE * limit) return;
  const megabytes = Math.round(limit / 2 ** 20);
  throw new DataError(
    `its variants do not fit in Node's ${megabytes} MB of memory; take a chromosome at a time, or allow more with ` +
      `NODE_OPTIONS=--max-old-space-size=${4 * megabytes}`,
    { file },
  );
}
