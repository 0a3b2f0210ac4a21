import { defineCommand, GENOTYPES_OPERAND, refuseFlags, tableTarget, windowOf, type Arguments } from "@ldpipe/cli";
import { readVariantList } from "@ldpipe/genome";
import { openGenotypes } from "@ldpipe/genotypes";
import { UsageError, type Job } from "@ldpipe/io";
import { computeLd, computePairs, everyPair, readFullMatrix, writeMatrix, type LdOptions } from "@ldpipe/ld";
import { DEFAULT_PAIR_COLUMNS, writePairs, writeRows, writeStore } from "@ldpipe/ld-store";
import { options } from "./options.ts";

type Args = Arguments<typeof options>;

const STORE_NAME = /\.zarr\/*$/i;
const PACKED_STORE_NAME = /\.zip$|\.zarr\.(gz|zst|tar)$/i;

export const ldCompute = defineCommand({
  name: "ld-compute",
  summary: "Compute linkage disequilibrium between nearby variants",
  details:
    "r is the correlation of a1 counts. The result is a table with each pair once, " +
    "the LD row stream (--rows), an LD store (-o NAME.zarr), or a square matrix (--matrix).",
  operands: [GENOTYPES_OPERAND],
  options,
  examples: [
    { describe: "Pairs in strong LD within 100 kb", line: "ld-compute cohort.vcf.gz --window-kb 100 --min-r2 0.8" },
    {
      describe: "The proxies of some variants, with haplotype r² and D′",
      line: "ld-compute cohort.bed --targets hits.txt --phased --min-r2 0.5 --columns id_a,id_b,r2,dprime",
    },
    { describe: "Every pair within 1000 kb, as a store", line: "ld-compute cohort.bed -o cohort.zarr" },
    {
      describe: "A locus's matrix, for fine-mapping",
      line: "ld-compute cohort.bed --region 1:1-200000 --matrix -o locus.ld",
    },
  ],
  run(args, job) {
    if (args.phased && args.missing === "mean") {
      throw new UsageError("--missing mean cannot be used with --phased, as a mean is no haplotype");
    }
    if (PACKED_STORE_NAME.test(args.output)) {
      throw new UsageError(`${args.output} is named like a packed store, but a store is a folder: use -o NAME.zarr`);
    }
    if (args.matrix) return writeSquare(args, job);
    refuseFlags(args, ["variantsOut", "delimiter"], "without --matrix");
    return args.rows || STORE_NAME.test(args.output) ? writeEveryR(args, job) : writeTable(args, job);
  },
});

function ldOptionsOf(args: Args): LdOptions {
  const { missing, phased, minN, memory } = args;
  return { window: windowOf(args), missing, phased, minN, memory };
}

async function writeTable(args: Args, job: Job): Promise<void> {
  refuseFlags(args, ["dtype"], "with a table of pairs; add --rows or -o NAME.zarr");
  const columns = args.columns ?? [...DEFAULT_PAIR_COLUMNS, ...(args.phased ? (["dprime"] as const) : [])];
  const repeated = columns.find((name, at) => columns.indexOf(name) < at);
  if (repeated) throw new UsageError(`--columns names ${repeated} twice`);

  const dPrime = columns.includes("dprime");
  const targets = args.targets === undefined ? undefined : await readVariantList(job, args.targets);
  const genotypes = await openGenotypes(job, args.operands, args, { sorted: true, phase: args.phased || dPrime });
  targets?.expectChroms(genotypes.header.contigs.map(({ name }) => name));
  const pairs = computePairs(job, genotypes, {
    ...ldOptionsOf(args),
    minR2: args.minR2,
    dPrime,
    isTarget: targets && ((variant) => targets.has(variant)),
  });
  await writePairs(job, tableTarget(args), pairs, columns);
  targets?.settle(job.report);
}

async function writeEveryR(args: Args, job: Job): Promise<void> {
  const isStore = STORE_NAME.test(args.output);
  const form = isStore ? "a store" : "--rows";
  refuseFlags(args, ["minR2", "targets", "columns", "format"], `with ${form}, which holds every r of the window`);
  if (isStore) refuseFlags(args, ["rows"], "with -o NAME.zarr, which writes a store");

  const genotypes = await openGenotypes(job, args.operands, args, { sorted: true, phase: args.phased });
  const ld = computeLd(job, genotypes, { ...ldOptionsOf(args), dtype: args.dtype, withN: false });
  await (isStore ? writeStore(job, ld, args.output, { force: args.force }) : writeRows(job, ld, args.output));
}

async function writeSquare(args: Args, job: Job): Promise<void> {
  const limits = ["windowKb", "windowCm", "window", "minR2", "targets"] as const;
  refuseFlags(args, limits, "with --matrix, which holds every pair; choose variants with --region or --extract");
  refuseFlags(args, ["columns", "format", "rows", "dtype"], "with --matrix");
  if (STORE_NAME.test(args.output)) throw new UsageError("--matrix writes text, but -o NAME.zarr asks for a store");

  const genotypes = await openGenotypes(job, args.operands, args, { sorted: true, phase: args.phased });
  const missing = args.given.has("missing") ? args.missing : undefined;
  const ld = everyPair(job, genotypes, { ...ldOptionsOf(args), missing });
  await writeMatrix(job, await readFullMatrix(job, ld), ld.header.sampleSize, args);
}
