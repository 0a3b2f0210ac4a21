import type { Variant } from "./variant.ts";

type Alleles = Pick<Variant, "a1" | "a2">;

/** How two files' alleles at one position relate. `flipped` is the other strand. */
export type AlleleMatch = "same" | "swapped" | "flipped" | "flipped_swapped";

const COMPLEMENTS: Readonly<Record<string, string>> = { A: "T", C: "G", G: "C", T: "A" };

/** A single base as the other strand has it. Any other allele stays as it is. */
export function complement(allele: string): string {
  return COMPLEMENTS[allele.toUpperCase()] ?? allele;
}

/** In upper case, and without the shared ending that splitting a multi-allelic record leaves. */
function trimmed(alleles: Alleles): Alleles {
  let a1 = alleles.a1.toUpperCase();
  let a2 = alleles.a2.toUpperCase();
  if (/^[ACGTN]+$/.test(a1 + a2)) {
    while (a1.length > 1 && a2.length > 1 && a1.at(-1) === a2.at(-1)) [a1, a2] = [a1.slice(0, -1), a2.slice(0, -1)];
  }
  return { a1, a2 };
}

/** Compares two pairs of alleles. An A/T or C/G variant is taken to be on the same strand. */
export function matchAlleles(first: Alleles, second: Alleles): AlleleMatch | undefined {
  const [x, y] = [trimmed(first), trimmed(second)];
  if (x.a1 === y.a1 && x.a2 === y.a2) return "same";
  if (x.a1 === y.a2 && x.a2 === y.a1) return "swapped";
  if (COMPLEMENTS[x.a1] === y.a1 && COMPLEMENTS[x.a2] === y.a2) return "flipped";
  if (COMPLEMENTS[x.a1] === y.a2 && COMPLEMENTS[x.a2] === y.a1) return "flipped_swapped";
  return undefined;
}
