import { complement, isUnknown, type Variant } from "@ldpipe/genome";
import { paddingMask } from "../calls.ts";
import type { Row } from "../rows.ts";
import { DOSAGE_UNIT, MISSING_DOSAGE } from "../source.ts";
import type { InfoEditor } from "./info.ts";

const LOW_BITS = 0x55;

/** The same genotypes, counting the other allele. */
export function swappedRow(row: Row, samples: number, info: InfoEditor): Row {
  const calls = new Uint8Array(row.calls.length);
  for (let at = 0; at < calls.length; at++) {
    const four = row.calls[at]!;
    // A homozygote has two equal bits, and both change.
    calls[at] = four ^ (3 * (~(four ^ (four >> 1)) & LOW_BITS));
  }
  calls[calls.length - 1]! &= ~paddingMask(samples);
  return {
    variant: info.swapped(row.variant),
    calls,
    phase: row.phase?.map((four) => four ^ ((four >> 1) & LOW_BITS)),
    dosages: row.dosages?.map((dosage) => (dosage === MISSING_DOSAGE ? dosage : 2 * DOSAGE_UNIT - dosage)),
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
