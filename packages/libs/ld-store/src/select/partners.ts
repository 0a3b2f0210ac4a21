import type { Report } from "@ldpipe/io";
import type { LdSource, LdVariant } from "../source.ts";
import { PairPicker, type PairChoice } from "./pairs.ts";

interface Found {
  readonly partners: LdVariant[];
  readonly r: number[];
  readonly n: number[];
}

/** Every target in order, with the variants on both sides of it whose r² with it reaches `minR2`. */
export async function* partnersOf(source: LdSource, choice: PairChoice, report: Report) {
  const picker = new PairPicker(source, choice, report);
  const waiting = new Map<LdVariant, Found>();
  const foundFor = (target: LdVariant): Found => {
    if (!waiting.has(target)) waiting.set(target, { partners: [], r: [], n: [] });
    return waiting.get(target)!;
  };

  for await (const block of source.blocks()) {
    const { variants } = block;
    const { pairs, isTarget } = picker.pick(block);
    const add = (target: number, partner: number, pair: number): void => {
      if (!isTarget[target]) return;
      const { partners, r, n } = foundFor(variants[target]!);
      partners.push(variants[partner]!);
      r.push(pairs.r[pair]!);
      n.push(pairs.n[pair]!);
    };
    pairs.first.forEach((first, pair) => {
      add(first, pairs.second[pair]!, pair);
      add(pairs.second[pair]!, first, pair);
    });
    for (const target of variants.slice(0, block.rows).filter((_, row) => isTarget[row])) {
      const { partners, r, n } = foundFor(target);
      waiting.delete(target);
      yield { target, partners, r: Float64Array.from(r), n: Uint32Array.from(n) };
    }
  }
}
