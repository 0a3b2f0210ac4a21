import type { Site } from "@ldpipe/genome";
import { Call, callAt, callBytes, openGenotypes, type GenotypeSource } from "@ldpipe/genotypes";
import { kindOfPath, STANDARD_STREAM, type Job } from "@ldpipe/io";
import { openLd } from "@ldpipe/ld";
import { isStore, openStore, StoreSelection, streamKindOf, type LdSource } from "@ldpipe/ld-store";
import { requireHeapRoom } from "../memory.ts";
import { StrongPairs } from "./check-ld.ts";

/** The variants to align to. */
export interface Panel {
  readonly name: string;
  readonly variants: readonly Site[];
  readonly pairs?: StrongPairs;
}

/** Reads genotypes or LD of any kind; the LD itself only `withPairs`. */
export async function readPanel(job: Job, paths: readonly string[], withPairs: boolean): Promise<Panel> {
  if (!withPairs && (await isStore(job, paths[0]!))) {
    const store = await openStore(job, paths);
    return collect(store.name, (await StoreSelection.open(job, store, {})).variants());
  }
  if (!withPairs && !(await isLdStream(job, paths[0]!))) {
    const genotypes = await openGenotypes(job, paths, {}, { sitesOnly: true });
    return collect(genotypes.name, withFrequencies(genotypes));
  }
  const ld = await openLd(job, paths);
  const pairs = withPairs ? new StrongPairs(ld.header) : undefined;
  return { ...(await collect(ld.name, rowVariants(ld, pairs))), pairs };
}

async function isLdStream(job: Job, path: string): Promise<boolean> {
  const isReadable = path === STANDARD_STREAM || (kindOfPath(path) ?? "folder") !== "folder";
  return isReadable && streamKindOf(await job.peek(path)) !== undefined;
}

async function collect(name: string, batches: AsyncIterable<readonly Site[]>): Promise<Panel> {
  const variants: Site[] = [];
  for await (const batch of batches) {
    for (const { chrom, pos, id, a1, a2, af } of batch) variants.push({ chrom, pos, id, a1, a2, af });
    requireHeapRoom(name);
  }
  return { name, variants };
}

async function* rowVariants(ld: LdSource, pairs: StrongPairs | undefined): AsyncGenerator<Site[]> {
  for await (const block of ld.blocks()) {
    pairs?.add(block);
    yield block.variants.slice(0, block.rows);
  }
}

function countTable(count: (call: number) => number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) =>
    [0, 1, 2, 3].reduce((sum, sample) => sum + count(callAt(Uint8Array.of(byte), 0, sample)), 0),
  );
}

async function* withFrequencies(genotypes: GenotypeSource): AsyncGenerator<Site[]> {
  const samples = genotypes.header.samples.length;
  const stride = callBytes(samples);
  // Counting a2 leaves out the padding, whose zero bits would read as two copies of a1.
  const a2Copies = countTable((call) => (call === Call.homA2 ? 2 : Number(call === Call.het)));
  const missingCalls = countTable((call) => Number(call === Call.missing));
  for await (const { variants, calls } of genotypes.batches()) {
    yield variants.map(({ chrom, pos, id, a1, a2 }, row) => {
      let [copies, called] = [0, samples];
      for (let at = row * stride; at < (row + 1) * stride; at++) {
        copies += a2Copies[calls[at]!]!;
        called -= missingCalls[calls[at]!]!;
      }
      return { chrom, pos, id, a1, a2, af: 1 - copies / (2 * called) };
    });
  }
}
