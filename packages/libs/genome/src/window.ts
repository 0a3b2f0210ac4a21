import type { Variant } from "./variant.ts";

/** How far apart two variants of one chromosome may be and still make a pair. Every limit given must hold. */
export interface Window {
  /** At most this many kilobases apart, inclusive. */
  readonly kb?: number;
  /** At most this many centimorgans apart, inclusive, compared in float32. */
  readonly cm?: number;
  /** A variant and the next `variants - 1`. */
  readonly variants?: number;
}

export const DEFAULT_WINDOW: Window = { kb: 1000 };

type Place = Pick<Variant, "pos" | "cm">;

/** Tells whether `second`, which comes `steps` variants after `first` on its chromosome, is in its window. */
export type WindowTest = (first: Place, second: Place, steps: number) => boolean;

export function windowTest(window: Window): WindowTest {
  // The nudge keeps 1.001 kb at 1001 bp, although 1.001 * 1000 falls just short of it.
  const bp = Math.floor((window.kb ?? Infinity) * 1000 + 1e-6);
  const cm = Math.fround(window.cm ?? Infinity);
  const variants = window.variants ?? Infinity;
  return (first, second, steps) =>
    steps < variants &&
    second.pos - first.pos <= bp &&
    Math.fround(Math.fround(second.cm) - Math.fround(first.cm)) <= cm;
}

/** True when `inner` repeats or tightens every limit of `outer`, so that it can hold no pair that `outer` lacks. */
export function isWithin(inner: Window, outer: Window): boolean {
  return (["kb", "cm", "variants"] as const).every((limit) => (inner[limit] ?? Infinity) <= (outer[limit] ?? Infinity));
}

/** Names a window in a message: `200 kb and 80 variants`. */
export function describeWindow({ kb, cm, variants }: Window): string {
  const limits = [
    kb === undefined ? "" : `${kb} kb`,
    cm === undefined ? "" : `${cm} cM`,
    variants === undefined ? "" : `${variants} variants`,
  ];
  return limits.filter(Boolean).join(" and ") || "the whole chromosome";
}
