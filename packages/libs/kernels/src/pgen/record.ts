/** The parts of a .pgen record's type, as in c/pgen/record.h. */
export const RecordType = {
  /** Under `baseMask`: the record holds only its differences from the last one that does not. */
  likeBase: 0x02,
  baseMask: 0x06,
  multiAllelic: 0x08,
  phased: 0x10,
  dosages: 0x60,
  allDosages: 0x40,
  phasedDosages: 0x80,
  bedRow: 0x100,
} as const;

/** Consecutive variants, laid out as in a batch of genotypes. */
export interface PgenRows {
  readonly calls: Uint8Array;
  readonly phase?: Uint8Array;
  readonly dosages?: Uint16Array;
}

/** Tells the C which of the optional rows there are. */
export function tracksOf({ phase, dosages }: PgenRows): number {
  return (phase ? RecordType.phased : 0) | (dosages ? RecordType.dosages : 0);
}

/** The arrays of a workspace for `rows` variants. */
export function rowsLayout(rows: number, samples: number) {
  const bytes = rows * Math.ceil(samples / 4);
  return { calls: [Uint8Array, bytes], phase: [Uint8Array, bytes], dosages: [Uint16Array, rows * samples] } as const;
}
