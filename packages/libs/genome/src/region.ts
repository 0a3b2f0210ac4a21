/** A stretch of one chromosome, with both ends included. */
export interface Region {
  readonly chrom: string;
  readonly from: number;
  /** Infinity for the chromosome's end. */
  readonly to: number;
}

const THOUSANDS = /^\d{1,3}([, ]\d{3})+$/;

/** Reads a whole position, as `16050075`, `16,050,075` or R's `1e+06`; NaN for anything else. */
export function parsePosition(text: string): number {
  const digits = THOUSANDS.test(text) ? text.replace(/[, ]/g, "") : text;
  const pos = /^\d+(\.\d*)?(e\+?\d+)?$/i.test(digits) ? Number(digits) : NaN;
  return Number.isSafeInteger(pos) ? pos : NaN;
}

/** Reads `CHROM`, `CHROM:POS`, `CHROM:FROM-` or `CHROM:FROM-TO`; undefined if the positions make no sense. */
export function parseRegion(text: string): Region | undefined {
  const colon = text.lastIndexOf(":");
  const chrom = text.slice(0, colon).trim();
  if (colon < 0 || /^chr$/i.test(chrom)) return text.trim() ? { chrom: text.trim(), from: 0, to: Infinity } : undefined;
  const [first = "", last = first, ...others] = text.slice(colon + 1).split(/[-–]/);
  const from = parsePosition(first.trim());
  const to = last === "" ? Infinity : parsePosition(last.trim());
  return chrom && others.length === 0 && from <= to ? { chrom, from, to } : undefined;
}

export function describeRegion({ chrom, from, to }: Region): string {
  return from === 0 && to === Infinity ? chrom : `${chrom}:${from}-${to === Infinity ? "" : to}`;
}
