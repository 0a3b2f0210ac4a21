import type { StreamFormat } from "@ldpipe/io";

export const GENOTYPE_STREAM: StreamFormat = { kind: "genotypes", version: 1 };

export const REQUIRED_COLUMNS = ["chrom", "pos", "id", "a1", "a2", "cm", "gt"] as const;
export const PHASE_COLUMN = "phase";
/** The phase cell of a variant with no phased heterozygote. */
export const NO_PHASE = ".";

/** The keys of the `##` lines that the stream defines. */
export const OWN_LINE = /^(sample|build|contig|ldpipe-genotypes)=|^end$/;
