import {
  choice,
  defineCommand,
  genotypeOptions,
  tableOptions,
  tableTarget,
  toggle,
  windowOf,
  windowOptions,
} from "@ldpipe/cli";
import { TableWriter, type Column } from "@ldpipe/io";
import { ldScores, openLd, type ScoredVariant } from "@ldpipe/ld";

const COLUMNS: readonly Column<ScoredVariant>[] = [
  { name: "chrom", value: ({ variant }) => variant.chrom },
  { name: "pos", value: ({ variant }) => variant.pos, exact: true },
  { name: "id", value: ({ variant }) => variant.id },
  { name: "a1", value: ({ variant }) => variant.a1 },
  { name: "a2", value: ({ variant }) => variant.a2 },
  { name: "af", value: ({ variant }) => variant.af },
  { name: "ld_score", value: ({ score }) => score },
];

export const ldScore = defineCommand({
  name: "ld-score",
  summary: "Sum each variant's r² with its neighbours",
  details:
    "A score is 1, plus r² − (1 − r²)/(n − 2) for each variant in the window on either side. " +
    "A store or a stream brings its own window, which the flags can only narrow.",
  operands: [
    {
      name: "LD",
      describe: "genotypes, stores, an LD row stream or a table of pairs",
      standardInput: true,
      many: true,
    },
  ],
  options: {
    noCorrection: toggle("sum plain r², without the correction for sample size"),
    missing: choice(
      ["exact", "mean"],
      "for genotypes: use the samples called at both variants (default), or fill with the mean",
    ),
    ...tableOptions,
    ...windowOptions,
    ...genotypeOptions,
  },
  examples: [
    { describe: "Scores from a store", line: "ld-score ld.zarr -o scores.tsv" },
    { describe: "Straight from genotypes, within 500 kb", line: "ld-score cohort.vcf.gz --window-kb 500" },
  ],
  async run(args, job) {
    const ld = await openLd(job, args.operands, { ...args, window: windowOf(args), squaresOnly: true });
    const table = new TableWriter(job, tableTarget(args), COLUMNS);
    for await (const scored of ldScores(ld, !args.noCorrection, job.report)) await table.write(scored);
  },
});
