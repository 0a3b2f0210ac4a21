import { callBytes, inRange, type GenotypeBatch, type GenotypeSource } from "@ldpipe/genotypes";
import { bytesOf } from "@ldpipe/kernels";
import { checksumOf, type Seams } from "@ldpipe/ld-store";
import { dosagesOf } from "../dosage/window.ts";
import type { RecipeOptions } from "../estimators/rules.ts";

/** Neighbouring shards both read the genotypes of this many variants, by which a merge tells that they had the same input. */
export const SEAM_VARIANTS = 64;

type Uses = Pick<RecipeOptions, "phased" | "dosage">;

/**
 * Passes on the first `wanted` variants, and takes digests of the genotypes at the start and after the first `own`.
 * The source must go on for `SEAM_VARIANTS` past those, or to the end of the whole.
 */
export function withSeams(
  source: GenotypeSource,
  own: number,
  wanted: number,
  options: Uses,
): { genotypes: GenotypeSource; seams: () => Seams } {
  const samples = source.header.samples.length;
  const seams = [0, own].map((from) => ({ from, digests: [] as string[] }));
  async function* watched(): AsyncGenerator<GenotypeBatch> {
    let seen = 0;
    for await (const batch of source.batches()) {
      for (const { from, digests } of seams) {
        const end = Math.min(batch.variants.length, from + SEAM_VARIANTS - seen);
        for (let row = Math.max(0, from - seen); row < end; row++) {
          digests.push(checksumOf(usedBytes(batch, row, samples, options)));
        }
      }
      seen += batch.variants.length;
      yield batch;
    }
  }
  const digestAt = (seam: number): string => checksumOf(Buffer.from(seams[seam]!.digests.join()));
  return {
    genotypes: { name: source.name, header: source.header, batches: () => inRange(watched(), [0, wanted]) },
    seams: () => [digestAt(0), digestAt(1)],
  };
}

/** All of a variant that r depends on. It is the same whether or not its batch holds other variants' phase or dosages. */
function usedBytes(batch: GenotypeBatch, row: number, samples: number, { phased, dosage }: Uses): Uint8Array {
  if (dosage) return bytesOf(dosagesOf(batch, row, new Uint16Array(samples)));
  const [from, to] = [row * callBytes(samples), (row + 1) * callBytes(samples)];
  const calls = batch.calls.subarray(from, to);
  return phased ? Buffer.concat([calls, batch.phase?.subarray(from, to) ?? new Uint8Array(to - from)]) : calls;
}
