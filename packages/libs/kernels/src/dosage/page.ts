// Pages of dosages, laid out as c/dosage/record.h describes.
import { callOnArrays } from "../call.ts";
import type { KernelName } from "../select.ts";

export const DOSAGE_PAGE_VARIANTS = 64;
const CACHE_LINE = 64;
const SAMPLE_UNIT = 192;
const ONE_COPY = 16384;

export interface DosageTotals {
  readonly called: number;
  /** NaN where nobody has a dosage. */
  readonly af: number;
  readonly varies: boolean;
}

function recordBytes(samples: number): number {
  const padded = Math.ceil(samples / SAMPLE_UNIT) * SAMPLE_UNIT;
  return CACHE_LINE + Math.ceil((2 * padded + padded / 8) / CACHE_LINE) * CACHE_LINE;
}

export function dosagePageBytes(samples: number): number {
  return DOSAGE_PAGE_VARIANTS * recordBytes(samples);
}

/** A page that other threads can read. */
export function newDosagePage(samples: number, kernel?: KernelName): Uint8Array {
  const buffer = new SharedArrayBuffer(dosagePageBytes(samples) + CACHE_LINE);
  const start = callOnArrays("bytes_to_alignment", [new Uint8Array(buffer, 0, 1)], undefined, kernel);
  return new Uint8Array(buffer, start, dosagePageBytes(samples));
}

/** Puts one variant's dosages in a slot of a page. */
export function writeDosages(page: Uint8Array, slot: number, dosages: Uint16Array, kernel?: KernelName): DosageTotals {
  const bytes = recordBytes(dosages.length);
  if (page.length < (slot + 1) * bytes) throw new RangeError("the slot lies past its page");
  const record = page.subarray(slot * bytes, (slot + 1) * bytes);
  callOnArrays("write_dosage_record", [dosages, dosages.length, record], record, kernel);
  const totals = new Float64Array(record.buffer, record.byteOffset, 3);
  const [called, sum, squares] = [totals[0]!, totals[1]!, totals[2]!];
  // The mean of equal values is a whole number, so this is exact.
  const varies = called > 0 && (sum % called !== 0 || (sum / called) * sum !== squares);
  return { called, af: (sum + called * ONE_COPY) / (2 * called * ONE_COPY), varies };
}
