import { choice, defineCommand, number, outputOption, seedOption, withDefault } from "@ldpipe/cli";
import { GENOTYPE_FORMATS, genotypeTarget, writeGenotypes } from "@ldpipe/genotypes";
import { UsageError } from "@ldpipe/io";
import { simulateGenotypes } from "@ldpipe/simulate";

export const command = defineCommand({
  name: "geno-sim",
  summary: "Simulate phased genotypes with realistic LD and allele frequencies",
  details: "The same flags and seed give the same bytes. With no -o or --to, it writes the genotype stream.",
  operands: [],
  options: {
    samples: withDefault(500, number("N", "samples", { min: 2, max: 5e6, whole: true })),
    variants: withDefault(10_000, number("N", "variants in all", { min: 1, max: 1e9, whole: true })),
    chroms: withDefault(1, number("N", "chromosomes, which share the variants", { min: 1, max: 1e6, whole: true })),
    spacing: withDefault(1000, number("BP", "distance between variants", { min: 1, max: 1e9, whole: true })),
    minMaf: withDefault(0.01, number("F", "least minor allele frequency", { min: 0, max: 0.45 })),
    missingRate: withDefault(0, number("F", "share of calls that are missing", { min: 0, max: 1 })),
    seed: seedOption,
    output: outputOption("write PATH.bed, .bim and .fam; a name that ends in .vcf, .vcf.gz, .pgen or .ped gets that"),
    to: choice(GENOTYPE_FORMATS, "the format to write, whatever the name"),
  },
  examples: [
    { describe: "Write sim.bed, .bim and .fam", line: "geno-sim --samples 200 --variants 2000 --chroms 2 -o sim" },
    {
      describe: "A VCF with rare variants and missing calls",
      line: "geno-sim --samples 200 --variants 2000 --min-maf 0 --missing-rate 0.01 -o sim.vcf.gz",
    },
  ],
  async run(args, job) {
    if (args.chroms > args.variants) throw new UsageError("--chroms cannot be more than --variants");
    if (!Number.isSafeInteger((args.variants + 1) * args.spacing)) {
      throw new UsageError("--variants times --spacing is past the largest position, 2^53");
    }
    const target = genotypeTarget(args.output, args.to);
    await writeGenotypes(job, simulateGenotypes(args, job.report, target.needs.phase), target);
  },
});
