import { complement, isUnknown, type Variant } from "@ldpipe/genome";
import { paddingMask } from "../calls.ts";
import type { Row } from "../rows.ts";
import { DOSAGE_UNIT, MISSING_DOSAGE } from "../source.ts";
import type { InfoEditor } from "./info.ts";

const LOW_BITS = 0x55555555;

/** A copy of a row of calls or phase, with the words of sixteen samples that hold it. */
function inWords(row: Uint8Array): [bytes: Uint8Array, words: Int32Array] {
  const { buffer, byteOffset } = Buffer.allocUnsafe(row.length + 3);
  const bytes = new Uint8Array(buffer, byteOffset, row.length);
  bytes.set(row);
  return [bytes, new Int32Array(buffer, byteOffset, Math.ceil(row.length / 4))];
}

function swappedCalls(row: Uint8Array, samples: number): Uint8Array {
  const [calls, words] = inWords(row);
  for (let at = 0; at < words.length; at++) {
    // A homozygote has two equal bits, and both change.
    const homozygotes = ~(words[at]! ^ (words[at]! >> 1)) & LOW_BITS;
    words[at]! ^= homozygotes | (homozygotes << 1);
  }
  calls[calls.length - 1]! &= ~paddingMask(samples);
  return calls;
}

function swappedPhase(row: Uint8Array): Uint8Array {
  const [phase, words] = inWords(row);
  for (let at = 0; at < words.length; at++) words[at]! ^= (words[at]! >> 1) & LOW_BITS;
  return phase;
}

function swappedDosages(row: Uint16Array): Uint16Array {
  const dosages = row.slice();
  for (let at = 0; at < row.length; at++) if (row[at] !== MISSING_DOSAGE) dosages[at] = 2 * DOSAGE_UNIT - row[at]!;
  return dosages;
}

/** The same genotypes, counting the other allele. */
export function swappedRow({ variant, calls, phase, dosages }: Row, samples: number, info: InfoEditor): Row {
  return {
    variant: info.swapped(variant),
    calls: swappedCalls(calls, samples),
    phase: phase && swappedPhase(phase),
    dosages: dosages && swappedDosages(dosages),
  };
}

/** A SNP as the other strand has it. Longer alleles would need the reference sequence, and stay as they are. */
export function flipped<Flipped extends Variant>(variant: Flipped): Flipped {
  const { a1, a2 } = variant;
  return a1.length + a2.length === 2 ? { ...variant, a1: complement(a1), a2: complement(a2) } : variant;
}

/** The alleles of `first`, or where it does not know one, that of `second`. */
export function knownAlleles(
  first: Pick<Variant, "a1" | "a2">,
  second: Pick<Variant, "a1" | "a2">,
): Pick<Variant, "a1" | "a2"> {
  return { a1: isUnknown(first.a1) ? second.a1 : first.a1, a2: isUnknown(first.a2) ? second.a2 : first.a2 };
}
