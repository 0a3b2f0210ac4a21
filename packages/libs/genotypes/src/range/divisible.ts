import type { GenotypeOptions } from "@ldpipe/genome";
import { DataError, kindOfPath, shardRange, STANDARD_STREAM, UsageError, type Job, type Shard } from "@ldpipe/io";
import { openGenotypes } from "../open.ts";
import type { GenotypeBatch, GenotypeNeeds, GenotypeSource } from "../source.ts";
import { RangeSieve, type VariantRange } from "./sieve.ts";
import { inRange } from "./slice.ts";

type Listing = AsyncIterable<Pick<GenotypeBatch, "variants">>;

/** Genotypes of which one range will be read. */
export interface DivisibleGenotypes extends Pick<GenotypeSource, "name" | "header"> {
  /** Every variant, any number of times, counting nothing. A format without a preview is read whole for it. */
  readonly preview: () => Listing;
  /** How many variants the selection keeps. It costs nothing once a preview has run to its end. */
  count(): Promise<number>;
  /**
   * The variants of `withMargins`, or just of `own`; there may be none. The report counts only those of `own` and the
   * dropped ones among them, so the accounts of ranges that tile the source add up to that of one run. Call it once.
   */
  range(own: VariantRange, withMargins?: VariantRange): Promise<GenotypeSource>;
}

/** A shard's equal share of the variants, or all of them without a shard. It may have none. */
export async function openGenotypeShard(
  job: Job,
  paths: readonly string[],
  options: GenotypeOptions & { readonly shard?: Shard } = {},
  needs: GenotypeNeeds = {},
): Promise<GenotypeSource> {
  if (!options.shard) return openGenotypes(job, paths, options, needs);
  const whole = await openDivisible(job, paths, options, needs);
  return whole.range(shardRange(options.shard, await whole.count()));
}

/** Opens genotypes as `openGenotypes` does, to read a range of them. A pipe is refused. */
export async function openDivisible(
  job: Job,
  paths: readonly string[],
  options: GenotypeOptions = {},
  needs: GenotypeNeeds = {},
): Promise<DivisibleGenotypes> {
  refusePipes(paths);
  const sieve = new RangeSieve();
  const source = await openGenotypes(job, paths, options, needs, sieve);
  const { name, header } = source;
  const { extract, exclude, keep, remove, chromMap, snpMap, bgenSample } = options;
  if (!source.preview) refusePipes([extract, exclude, keep, remove, chromMap, snpMap, bgenSample]);

  async function* reread(): Listing {
    const side = job.sideJob();
    // Its scratch files and threads last no longer than the job's own.
    job.defer(() => side.run(() => Promise.resolve()));
    const lightNeeds = { sorted: needs.sorted, sitesOnly: needs.sitesOnly, borrowsCalls: true };
    yield* (await openGenotypes(side, paths, options, lightNeeds, sieve.forPreview())).batches();
  }
  let total: number | undefined;
  async function* preview(): Listing {
    let seen = 0;
    for await (const { variants } of (source.preview ?? reread)()) {
      seen += variants.length;
      yield { variants };
    }
    total = seen;
  }
  async function count(): Promise<number> {
    if (total === undefined) for await (const batch of preview()) void batch;
    return total!;
  }
  async function range(own: VariantRange, wanted = own): Promise<GenotypeSource> {
    const expected = await count();
    // The sieve numbers variants as the files have them, so those that get sorted can be cut only afterwards.
    const cutsLate = needs.sorted && !sieve.isSorted;
    sieve.aim(own, cutsLate ? [0, Infinity] : wanted, expected);
    async function* batches(): AsyncGenerator<GenotypeBatch> {
      yield* cutsLate ? inRange(source.batches(), wanted) : source.batches();
      if (sieve.kept !== expected) throw new DataError("it changed while it was being read", { file: name });
    }
    const previewOfRange = () => inRange(source.preview!(), wanted, { stopsEarly: true });
    return { name, header, batches, preview: source.preview && previewOfRange };
  }
  return { name, header, preview, count, range };
}

/** For the inputs that a shard must read twice. */
export function refusePipes(paths: readonly (string | undefined)[]): void {
  const pipe = paths.find((path) => path === STANDARD_STREAM || (path !== undefined && kindOfPath(path) === "other"));
  if (pipe === undefined) return;
  const what = pipe === STANDARD_STREAM ? "standard input" : `${pipe}, a pipe,`;
  throw new UsageError(`--shard reads its input twice, and ${what} can be read only once; save it to a file first`);
}
