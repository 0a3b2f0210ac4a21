import type { LdVariant } from "@ldpipe/ld-store";
import type { Links } from "./links.ts";

/** Consecutive variants, with a 1 for each that is linked to a kept one. */
export interface Verdicts {
  readonly variants: readonly LdVariant[];
  readonly isLinked: ArrayLike<number>;
}

/** Higher is better. It is asked once about each variant, in order. */
export type Priority = (variant: LdVariant) => number;

/** Keeps each variant that is not linked to one kept before it. */
export async function* pruneInOrder(links: AsyncIterable<Links>): AsyncGenerator<Verdicts> {
  const doomed = new Set<number>();
  let index = 0;
  for await (const { variants, offsets, steps } of links) {
    const isLinked = new Uint8Array(variants.length);
    for (let row = 0; row < variants.length; row++, index++) {
      if (doomed.delete(index)) isLinked[row] = 1;
      else if (variants[row]!.varies)
        for (let at = offsets[row]!; at < offsets[row + 1]!; at++) doomed.add(index + steps[at]!);
    }
    yield { variants, isLinked };
  }
}

/**
 * Visits variants from the best to the worst, with ties in order, and keeps each that is not linked to a kept one. A
 * stretch is settled as soon as no link leads out of it.
 */
export async function* pruneByPriority(links: AsyncIterable<Links>, priorityOf: Priority): AsyncGenerator<Verdicts> {
  let held: Node[] = [];
  let [reach, closed] = [0, 0];
  for await (const block of links) {
    block.variants.forEach((variant, row) => {
      const [start, end] = [block.offsets[row]!, block.offsets[row + 1]!];
      reach = Math.max(reach, held.length + (end > start ? block.steps[end - 1]! : 0));
      if (held.push({ variant, priority: priorityOf(variant), steps: block.steps, start, end }) > reach)
        closed = held.length;
    });
    if (closed === 0) continue;
    yield settle(held.slice(0, closed));
    held = held.slice(closed);
    [reach, closed] = [reach - closed, 0];
  }
}

/** A variant, whose links are `steps[start .. end)`. */
interface Node {
  readonly variant: LdVariant;
  readonly priority: number;
  readonly steps: Uint32Array;
  readonly start: number;
  readonly end: number;
}

/** Links lead only forwards: a kept variant marks those after it, and each variant looks ahead for a kept one. */
function settle(nodes: readonly Node[]): Verdicts {
  const isKept = new Uint8Array(nodes.length);
  const isLinked = new Uint8Array(nodes.length);
  const order = [...nodes.keys()].sort((a, b) => nodes[b]!.priority - nodes[a]!.priority || a - b);
  for (const index of order) {
    const { variant, steps, start, end } = nodes[index]!;
    if (isLinked[index] || !variant.varies) continue;
    const own = steps.subarray(start, end);
    if (own.some((step) => isKept[index + step])) {
      isLinked[index] = 1;
      continue;
    }
    isKept[index] = 1;
    for (const step of own) isLinked[index + step] = 1;
  }
  return { variants: nodes.map(({ variant }) => variant), isLinked };
}
