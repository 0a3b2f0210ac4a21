import { defineCommand, GENOTYPES_OPERAND } from "@ldpipe/cli";
import { controlQuality, passingGenotypes, type Controlled } from "@ldpipe/cohort";
import {
  genotypeTarget,
  writeGenotypes,
  type GenotypeBatch,
  type GenotypeNeeds,
  type GenotypeSource,
} from "@ldpipe/genotypes";
import { openPicture, qcFigure } from "@ldpipe/plot";
import { checkFlags, options } from "./options.ts";
import { writeReport } from "./reports.ts";

export const command = defineCommand({
  name: "geno-qc",
  summary: "Filter variants and samples, or report on their quality",
  details:
    "Filters apply in the order of the list below, whatever their order on the line, and none applies by default. " +
    "With no -o or --report, it writes the genotype stream.",
  operands: [GENOTYPES_OPERAND],
  options,
  examples: [
    { describe: "Look before choosing thresholds", line: "geno-qc cohort.bed --report variants --plot qc.png" },
    {
      describe: "The usual filters, to clean.bed, .bim and .fam",
      line: "geno-qc cohort.bed --max-sample-missing-rate 0.05 --max-missing-rate 0.02 --hwe 1e-6 --maf 0.01 -o clean",
    },
    { describe: "In a pipe", line: "vcf2bed cohort.vcf.gz | geno-qc --snps-only --maf 0.05 | ld-compute --min-r2 0.8" },
  ],
  async run(args, job) {
    checkFlags(args);
    const target = args.report ? undefined : genotypeTarget(args.output, args.to, args.format);
    const picture = args.plot === undefined ? undefined : openPicture(job, args.plot);
    const showsInfo = args.report === "variants";
    const reportNeeds = { borrowsCalls: true, annotations: showsInfo, dosages: showsInfo };
    const needs = target ? (args.callsOnly ? {} : target.needs) : reportNeeds;
    const genotypes = await controlQuality(job, args.operands, args, {
      needs,
      isReport: !target,
      isOfVariants: args.report === "variants",
      isPlotted: !!picture,
    });
    if (target) await writeGenotypes(job, sourceOf(genotypes, needs, args.callsOnly), target);
    else await writeReport(job, genotypes, args);
    await picture?.draw(qcFigure(genotypes.distributions!, args));
  },
});

/** The genotypes that pass, without what was read for the filters alone. */
function sourceOf(genotypes: Controlled, needs: GenotypeNeeds, callsOnly: boolean): GenotypeSource {
  const { name, header } = genotypes;
  const hasSurplus = !needs.annotations && header.extraColumns.length > 0;
  async function* batches(): AsyncGenerator<GenotypeBatch> {
    for await (const batch of passingGenotypes(genotypes.batches())) {
      const variants = hasSurplus
        ? batch.variants.map((variant) => ({ ...variant, extra: undefined }))
        : batch.variants;
      yield { ...batch, variants, dosages: needs.dosages ? batch.dosages : undefined };
    }
  }
  const annotations = needs.annotations ? {} : { extraColumns: [], otherLines: [] };
  // One who asks for calls only needs no warning that dosages are lost.
  const dosages = { hasDosages: needs.dosages && header.hasDosages, holdsDosages: !callsOnly && header.holdsDosages };
  return { name, header: { ...header, ...annotations, ...dosages }, batches };
}
