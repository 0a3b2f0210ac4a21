import type { Site } from "@ldpipe/genome";
import { openGenotypes } from "@ldpipe/genotypes";
import { requireHeapRoom } from "@ldpipe/gwas";
import { type Job, kindOfPath, Report } from "@ldpipe/io";
import { openLd, type OpenLdOptions } from "@ldpipe/ld";
import { openStore, Spool, StoreSelection, type LdBlock, type LdSource, type LdVariant } from "@ldpipe/ld-store";

/** LD whose variants are known before its rows are read. */
export interface Panel extends LdSource {
  readonly variants: readonly LdVariant[];
}

/** LD that can be read only once waits in temporary files beyond this size. */
const SPOOL_BYTES = 256 << 20;

/** Opens LD of any kind. A store's variants are read ahead; other LD is held until its rows are asked for. */
export async function openPanel(job: Job, paths: readonly string[], options: OpenLdOptions): Promise<Panel> {
  const ld = await openLd(job, paths, { ...options, dtype: "int16" });
  const lists = [options.extract, options.exclude, options.chromMap];
  const variants: LdVariant[] = [];
  const add = (batch: readonly LdVariant[]): void => {
    for (const variant of batch) variants.push(variant);
    requireHeapRoom(ld.name);
  };
  if (ld.kind === "store" && lists.every((path) => path === undefined || kindOfPath(path) === "file")) {
    await aside(job, async (side) => {
      const selection = await StoreSelection.open(side, await openStore(side, paths), options);
      for await (const batch of selection.variants()) add(batch);
    });
    return { ...ld, variants };
  }
  const spool = new Spool(job, SPOOL_BYTES);
  const held: (() => LdBlock)[] = [];
  for await (const { variants: reached, rows, offsets, r } of ld.blocks()) {
    add(reached.slice(0, rows));
    held.push(replay(reached, rows, offsets, spool.keep(r)));
  }
  return {
    ...ld,
    variants,
    async *blocks() {
      for (const block of held) yield block();
    },
  };
}

function replay(variants: readonly LdVariant[], rows: number, offsets: Uint32Array, values: () => LdBlock["r"]) {
  return (): LdBlock => ({ variants, rows, offsets, r: values() });
}

/** Does work whose counts stay out of the job's report. Its warnings are passed on. */
export function aside<Result>(job: Job, work: (side: Job) => Promise<Result>): Promise<Result> {
  const side = job.sideJob(new Report({ warn: (message) => job.report.warn(message) }));
  return side.run(() => work(side));
}

/** The variants of the cohort that is to be scored. */
export interface Target {
  readonly name: string;
  readonly variants: readonly Site[];
}

export function readTarget(job: Job, paths: readonly string[]): Promise<Target> {
  for (const path of paths) job.claim(path, "read");
  return aside(job, async (side) => {
    const genotypes = await openGenotypes(side, paths, {}, { sitesOnly: true });
    const variants: Site[] = [];
    for await (const batch of genotypes.batches()) {
      for (const variant of batch.variants) variants.push(variant);
      requireHeapRoom(genotypes.name);
    }
    return { name: genotypes.name, variants };
  });
}
