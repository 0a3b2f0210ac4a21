// What people's tables call the parts of a variant and of an interval, best first.
export const VARIANT_NAMES = {
  id: ["id", "snp", "rsid", "rs_id", "snp_id", "snpid", "variant_id", "variant", "marker", "markername"],
  chrom: ["chrom", "chr", "chromosome", "contig"],
  pos: ["pos", "bp", "position", "base_pair_location"],
  a1: ["a1", "alt"],
  a2: ["a2", "ref"],
} as const;

export const INTERVAL_NAMES = {
  chrom: VARIANT_NAMES.chrom,
  from: ["start", "chromstart", "from", "bp1", "block_start"],
  to: ["stop", "end", "chromend", "to", "bp2", "block_end"],
} as const;
