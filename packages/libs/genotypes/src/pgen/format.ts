export const PGEN_MAGIC = Buffer.from([0x6c, 0x1b]);

/** The third byte of a .pgen. */
export const Mode = {
  bed: 0x01,
  fixedCalls: 0x02,
  fixedDosages: 0x03,
  fixedPhasedDosages: 0x04,
  /** Records of any length, after an index. This mode and the next two may add `extended`. */
  indexed: 0x10,
  indexApart: 0x20,
  indexFile: 0x30,
  extended: 0x01,
} as const;

/** The magic number, the mode, the counts of variants and samples, and the byte that says how the index is stored. */
export const HEAD_BYTES = 12;
export const [VARIANTS_AT, SAMPLES_AT, CONTROL_AT] = [3, 7, 11];

/** The index is in blocks of so many records, and no record refers to one in another block. */
export const BLOCK_RECORDS = 1 << 16;
export const OFFSET_BYTES = 8;

/** In the control byte: record types take eight bits, not four. */
export const WIDE_TYPES = 0x04;
/** The top two bits of the control byte: which REF alleles are known to be the reference genome's. */
export const References = { mask: 0xc0, trusted: 0x40, provisional: 0x80, flagged: 0xc0 } as const;
