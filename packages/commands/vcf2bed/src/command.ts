import {
  choice,
  defineCommand,
  genotypeOptions,
  GENOTYPES_OPERAND,
  outputOption,
  refuseFlags,
  tableOptions,
  toggle,
} from "@ldpipe/cli";
import { GENOTYPE_FORMATS, genotypeTarget, openGenotypes, sortGenotypes, writeGenotypes } from "@ldpipe/genotypes";

export const command = defineCommand({
  name: "vcf2bed",
  summary: "Convert genotypes between VCF, PLINK .bed and the genotype stream",
  details:
    "With no -o or --to, it writes the genotype stream, which every ldpipe command that takes genotypes reads. " +
    "For UCSC BED intervals, use --to intervals.",
  operands: [GENOTYPES_OPERAND],
  options: {
    output: outputOption("write PATH.bed, .bim and .fam; a name that ends in .vcf or .vcf.gz gets a VCF"),
    to: choice(GENOTYPE_FORMATS, "the format to write, whatever the name"),
    format: { ...tableOptions.format, describe: "format of the matrix" },
    sort: toggle("sort the variants by position within each chromosome"),
    callsOnly: toggle("leave phase, QUAL, FILTER and INFO out of a stream or VCF"),
    ...genotypeOptions,
  },
  examples: [
    { describe: "A VCF to cohort2.bed, .bim and .fam", line: "vcf2bed cohort.vcf.gz -o cohort2" },
    {
      describe: "One region of some samples, as a VCF",
      line: "vcf2bed cohort.bed --region 1:1-200000 --keep samples.txt -o part.vcf.gz",
    },
    { describe: "Allele counts of a few variants", line: "vcf2bed cohort.bed --extract hits.txt --to matrix" },
  ],
  async run(args, job) {
    const target = genotypeTarget(args.output, args.to, args.format);
    if (target.to !== "matrix") refuseFlags(args, ["format"], "without --to matrix");
    const needs = args.callsOnly ? { sitesOnly: target.needs.sitesOnly } : target.needs;
    const source = await openGenotypes(job, args.operands, args, needs);
    await writeGenotypes(job, args.sort ? sortGenotypes(job, source) : source, target);
  },
});
