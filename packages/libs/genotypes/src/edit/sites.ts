import type { Site } from "@ldpipe/genome";
import { rowOf } from "../batch.ts";
import { Call, callAt } from "../calls.ts";
import { callBytes, type GenotypeSource } from "../source.ts";

/** Variants without their calls or LD. */
export interface SiteSource {
  readonly name: string;
  readonly build?: string;
  readonly batches: AsyncIterable<readonly Site[]>;
}

function countTable(count: (call: number) => number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) =>
    [0, 1, 2, 3].reduce((sum, sample) => sum + count(callAt(Uint8Array.of(byte), 0, sample)), 0),
  );
}

// Counting a2 leaves out the padding, whose zero bits would read as two copies of a1.
const A2_COPIES = /* @__PURE__ */ countTable((call) => (call === Call.homA2 ? 2 : Number(call === Call.het)));
const MISSING_CALLS = /* @__PURE__ */ countTable((call) => Number(call === Call.missing));

/** The frequency of a1 in one variant's calls; NaN if there are none. */
export function frequencyOf(calls: Uint8Array, samples: number): number {
  let [copies, called] = [0, samples];
  for (let at = 0; at < calls.length; at++) {
    copies += A2_COPIES[calls[at]!]!;
    called -= MISSING_CALLS[calls[at]!]!;
  }
  return 1 - copies / (2 * called);
}

/** The variants of genotypes, with their frequencies. */
export async function* sitesOf(source: GenotypeSource): AsyncGenerator<Site[]> {
  const samples = source.header.samples.length;
  for await (const { variants, calls } of source.batches()) {
    yield variants.map(({ chrom, pos, id, a1, a2 }, row) => {
      return { chrom, pos, id, a1, a2, af: frequencyOf(rowOf(calls, row, callBytes(samples)), samples) };
    });
  }
}
