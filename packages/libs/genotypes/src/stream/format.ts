import type { StreamFormat } from "@ldpipe/io";

export const GENOTYPE_STREAM: StreamFormat = { kind: "genotypes", version: 1 };

export const REQUIRED_COLUMNS = ["chrom", "pos", "id", "a1", "a2", "cm", "gt"] as const;
export const PHASE_COLUMN = "phase";
/** The phase cell of a variant with no phased heterozygote. */
export const NO_PHASE = ".";
export const DOSAGE_COLUMN = "dosage";
/** The dosage cell of a variant whose calls say all. */
export const NO_DOSAGES = ".";
/** The `##` line without which a dosage column is only text, of unknown form. */
export const DOSAGE_LINE = "ldpipe-dosage=1";

/** The keys of the `##` lines that the stream defines. */
export const OWN_LINE = /^(sample|build|contig|ldpipe-genotypes)=|^(end|ldpipe-dosage=1)$/;
