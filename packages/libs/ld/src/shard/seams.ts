import { callBytes, inRange, type GenotypeBatch, type GenotypeSource } from "@ldpipe/genotypes";
import { checksumOf, type Seams } from "@ldpipe/ld-store";

/** Neighbouring shards both read the calls of this many variants, by which a merge tells that they had the same input. */
export const SEAM_VARIANTS = 64;

/**
 * Passes on the first `wanted` variants, and takes digests of the calls at the start and after the first `own`. The
 * source must go on for `SEAM_VARIANTS` past those, or to the end of the whole.
 */
export function withSeams(
  source: GenotypeSource,
  own: number,
  wanted: number,
): { genotypes: GenotypeSource; seams: () => Seams } {
  const rowBytes = callBytes(source.header.samples.length);
  const seams = [0, own].map((from) => ({ from, digests: [] as string[] }));
  async function* watched(): AsyncGenerator<GenotypeBatch> {
    let seen = 0;
    for await (const batch of source.batches()) {
      for (const { from, digests } of seams) {
        const end = Math.min(batch.variants.length, from + SEAM_VARIANTS - seen);
        for (let row = Math.max(0, from - seen); row < end; row++) {
          digests.push(checksumOf(batch.calls.subarray(row * rowBytes, (row + 1) * rowBytes)));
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
