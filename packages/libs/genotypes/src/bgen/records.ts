// A variant's record, in which each text follows its length:
//
//     layout 1   samples: u32 | ID | rsID | chromosome | position: u32 | two alleles | stored bytes: u32? | block
//     layout 2   ID | rsID | chromosome | position: u32 | alleles: u16 | each | stored bytes: u32 | block bytes: u32? | block
//
// The numbers with a question mark are there only in a compressed file.
import { counted, quote } from "@ldpipe/io";
import { RecordError } from "../fields.ts";
import type { BgenHeader } from "./header.ts";

/** The most that a variant's names and alleles, or its block, may take. */
const MAX_NAMES_BYTES = 1 << 28;
const MAX_BLOCK_BYTES = 1 << 30;
/** Neither codec can shrink anything more than this. */
const MAX_RATIOS = { none: 1, zlib: 1032, zstd: 32768 };
const BLOCK_HEADER_BYTES = 10;
const LAYOUT_1_SAMPLE_BYTES = 6;
const MAX_PLOIDY = 63;

export interface BgenRecord {
  readonly id: string;
  readonly chrom: string;
  readonly pos: number;
  readonly alleles: readonly string[];
  /** Where the block starts, from the start of the record. */
  readonly blockAt: number;
  readonly storedBytes: number;
  readonly blockBytes: number;
}

/** Reads the record at `start` up to its block. If `bytes` end first, gives how many it is known to need. */
export function parseRecord(bytes: Buffer, start: number, header: BgenHeader): BgenRecord | number {
  const { layout, samples, compression } = header;
  let at = start;
  // Past the end, each gives nothing and moves on.
  const number = (width: number): number => ((at += width) <= bytes.length ? bytes.readUIntLE(at - width, width) : 0);
  const text = (width: number): string => {
    const length = number(width);
    if (at + length - start > MAX_NAMES_BYTES) throw new RecordError(`it has an allele of ${counted(length, "byte")}`);
    return (at += length) <= bytes.length ? bytes.toString("utf8", at - length, at) : "";
  };
  const ownSamples = layout === 1 ? number(4) : samples;
  if (at <= bytes.length && ownSamples !== samples) {
    throw new RecordError(`it has ${counted(ownSamples, "sample")} but the header has ${samples}`);
  }
  const [variantId, rsid, chrom, pos] = [text(2).trim(), text(2).trim(), text(2).trim(), number(4)];
  const alleles: string[] = [];
  for (let left = layout === 1 ? 2 : number(2); left > 0 && at <= bytes.length; left--) alleles.push(text(4) || ".");
  const isCompressed = compression !== "none";
  let blockBytes = LAYOUT_1_SAMPLE_BYTES * samples;
  let storedBytes = layout === 1 && !isCompressed ? blockBytes : number(4);
  if (layout === 2) blockBytes = isCompressed ? number(4) : storedBytes;
  if (layout === 2 && isCompressed) storedBytes -= 4;
  if (at > bytes.length) return at - start;

  const id = /^\.?$/.test(rsid) ? variantId || "." : rsid;
  const bad = [id, chrom, ...alleles].find((name) => /\p{Cc}/u.test(name));
  if (bad !== undefined) throw new RecordError(`it has ${quote(bad)} for a name or allele`);
  if (alleles.length === 0) throw new RecordError("it has no alleles");
  const record = { id, chrom, pos, alleles, blockAt: at - start, storedBytes, blockBytes };
  checkSizes(record, header);
  return record;
}

/** Memory is taken on the strength of these sizes, so each must be possible for the others. */
function checkSizes({ alleles, storedBytes, blockBytes }: BgenRecord, { samples, compression }: BgenHeader): void {
  let genotypes = 1;
  for (let more = 1; more < alleles.length && genotypes < MAX_BLOCK_BYTES; more++)
    genotypes *= (MAX_PLOIDY + more) / more;
  const most = Math.min(BLOCK_HEADER_BYTES + samples * (1 + 4 * genotypes), storedBytes * MAX_RATIOS[compression]);
  if (blockBytes < samples || blockBytes > most || storedBytes > 2 * blockBytes + 1024) {
    throw new RecordError(`its probabilities cannot take ${blockBytes} bytes, stored in ${storedBytes}`);
  }
  if (blockBytes > MAX_BLOCK_BYTES) throw new RecordError("its probabilities take more than the limit of 1 GiB");
}
