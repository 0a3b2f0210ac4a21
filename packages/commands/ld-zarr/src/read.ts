import {
  choice,
  defineCommand,
  list,
  matrixOptions,
  number,
  refuseFlags,
  tableOptions,
  tableTarget,
  text,
  toggle,
  windowOf,
} from "@ldpipe/cli";
import { readVariantList } from "@ldpipe/genome";
import { UsageError } from "@ldpipe/io";
import { readFullMatrix, writeMatrix } from "@ldpipe/ld";
import { openLdStore, PAIR_COLUMNS, pairsOf, warnIfThresholded, writePairs, writeRows } from "@ldpipe/ld-store";
import { narrowingOptions, STORES, variantOptions } from "./options.ts";

/** A store holds no haplotype frequencies, and so no D′. */
const COLUMNS = PAIR_COLUMNS.filter((name) => name !== "dprime");

export const read = defineCommand({
  name: "read",
  summary: "Print a store's pairs, its rows, or a region's matrix",
  details: "Each pair comes once, stored zeros too. Only the chunks that the region and the targets need are read.",
  operands: [STORES],
  options: {
    targets: text("FILE", "keep only pairs with one of these variants: a list of IDs, or any ldpipe table"),
    minR2: number("R2", "keep only pairs with at least this r²", { min: 0, max: 1 }),
    columns: list("NAMES", choice(COLUMNS, `the columns, in order, from: ${COLUMNS.join(" ")}`)),
    rows: toggle("write the LD row stream instead of pairs"),
    ...tableOptions,
    ...matrixOptions,
    ...variantOptions,
    ...narrowingOptions,
  },
  examples: [
    { describe: "The proxies of some variants", line: "ld-zarr read ld.zarr --targets hits.txt --min-r2 0.5" },
    { describe: "Every pair of a region", line: "ld-zarr read ld.zarr --region 1:100000-150000 --columns id_a,id_b,r" },
    { describe: "A locus's matrix", line: "ld-zarr read ld.zarr --region 1:100000-150000 --matrix -o stored.ld" },
  ],
  async run(args, job) {
    if (args.rows) refuseFlags(args, ["targets", "minR2", "columns", "format"], "with --rows, which holds every r");
    if (args.matrix) refuseFlags(args, ["targets", "minR2", "columns", "format", "rows"], "with --matrix");
    else refuseFlags(args, ["variantsOut", "delimiter"], "without --matrix");
    const repeated = args.columns?.find((name, at, all) => all.indexOf(name) < at);
    if (repeated) throw new UsageError(`--columns names ${repeated} twice`);

    const store = await openLdStore(job, args.operands, { ...args, window: windowOf(args) });
    if (args.rows) return writeRows(job, store.source, args.output);
    if (args.matrix)
      return writeMatrix(job, await readFullMatrix(job, store.source), store.source.header.sampleSize, args);

    if ((args.minR2 ?? 0) < (store.source.header.minR2 ?? 0)) {
      warnIfThresholded(store.source, "an r of 0 stands for a pair that was left out", job.report);
    }
    const targets = args.targets === undefined ? undefined : await readVariantList(job, args.targets);
    const { source, isTarget } = targets ? store.around(targets) : { source: store.source };
    await writePairs(
      job,
      tableTarget(args),
      pairsOf(source, { minR2: args.minR2, isTarget }, job.report),
      args.columns,
    );
    targets?.settle(job.report);
  },
});
