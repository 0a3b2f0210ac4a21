import { defineCommand, LD_OPERAND, number, refuseFlags, tableOptions, text, toggle, withDefault } from "@ldpipe/cli";
import { formatNumber, TableWriter, type Column } from "@ldpipe/io";
import { measureDecay, type DecayBin } from "@ldpipe/ld";
import { decayFigure } from "@ldpipe/plot";
import { inputOptions, ldOf, ldOptions, pictureOf, pictureOptions } from "./options.ts";

const COLUMNS: readonly Column<DecayBin & { halfBp?: number }>[] = [
  { name: "from_bp", value: ({ from }) => from, exact: true },
  { name: "to_bp", value: ({ to }) => to, exact: true },
  { name: "n_pairs", value: ({ pairs }) => pairs, exact: true },
  { name: "mean_bp", value: ({ meanBp }) => meanBp },
  { name: "mean_r2", value: ({ meanR2 }) => meanR2 },
  { name: "fitted_r2", value: ({ fittedR2 }) => fittedR2 },
  { name: "half_decay_bp", value: ({ halfBp }) => halfBp, exact: true },
];

export const decay = defineCommand({
  name: "decay",
  summary: "Mean r² by distance, and the distance at which it has halved",
  details: "Rare variants lower r² at every distance, so set --maf before comparing populations.",
  operands: [LD_OPERAND],
  options: {
    binKb: withDefault(1, number("KB", "width of the bins of distance", { min: 0.001 })),
    logX: toggle("draw distance on a logarithmic axis"),
    table: text("FILE", "write the bins as a table, and no picture unless -o is given; - is standard output"),
    format: tableOptions.format,
    ...ldOptions,
    ...pictureOptions(),
    ...inputOptions,
  },
  examples: [
    { describe: "Decay over 300 kb", line: "ld-plot decay cohort.bed --window-kb 300 --maf 0.05 -o decay.png" },
    { describe: "Only the numbers", line: "ld-plot decay ld.zarr --bin-kb 5 --table -" },
  ],
  async run(args, job) {
    const isDrawn = args.table === undefined || args.given.has("output");
    if (!isDrawn)
      refuseFlags(args, ["logX", "to", "title", "widthMm", "heightMm", "dpi"], "with --table alone; add -o");
    if (args.table === undefined) refuseFlags(args, ["format"], "without --table; --to sets the format of the picture");
    const picture = isDrawn ? pictureOf(job, args) : undefined;
    const table =
      args.table === undefined ? undefined : new TableWriter(job, { path: args.table, format: args.format }, COLUMNS);

    const result = await measureDecay(await ldOf(job, args), job.report, {
      binBp: Math.round(args.binKb * 1000),
      maf: args.maf,
    });
    const { bins, half } = result;
    if (half) job.report.note(`r² falls to ${formatNumber(half.r2)}, half of its first value, at ${half.bp} bp`);
    await table?.write(bins.map((bin) => ({ ...bin, halfBp: half?.bp })));
    await picture?.draw(decayFigure(result, args));
  },
});
