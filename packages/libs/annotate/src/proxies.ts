import { chromKey, type Variant, type Window } from "@ldpipe/genome";
import type { Partners } from "@ldpipe/ld";
import type { LdVariant } from "@ldpipe/ld-store";

/** A variant in LD with one that a candidate names. */
export interface Proxy {
  readonly target: LdVariant;
  readonly variant: LdVariant;
  readonly r: number;
  readonly n: number;
  /** So far out in the window that LD may well go on beyond it. */
  readonly isAtEdge: boolean;
}

/** What a pair must have to count. */
export interface ProxyFilter {
  /** Least number of samples called at both variants. */
  readonly minN?: number;
  /** Least minor allele frequency of the proxy. */
  readonly maf?: number;
}

/** The share of a window's limit from which a proxy is at its edge. */
const EDGE = 0.9;
/** A store keeps frequencies in float32. */
const FREQUENCY_ROUNDING = 1e-7;

/** r² ≥ threshold, where rounding must not lose a pair that is exactly at it. */
export function reaches(r: number, threshold: number): boolean {
  return r * r >= threshold * (1 - 1e-12);
}

export function isCommonEnough({ af }: LdVariant, { maf }: ProxyFilter): boolean {
  return maf === undefined || Math.min(af, 1 - af) + FREQUENCY_ROUNDING >= maf;
}

export function passes(partner: LdVariant, n: number, filter: ProxyFilter): boolean {
  return n >= (filter.minN ?? 0) && isCommonEnough(partner, filter);
}

/** For a window that counts variants, `partners` must hold weak pairs too, as they tell how far out a proxy is. */
export function proxiesAmong(
  { target, partners, r, n }: Partners,
  minR2: number,
  filter: ProxyFilter,
  window: Window = {},
): Proxy[] {
  const before = partners.filter(({ pos }) => pos < target.pos).length;
  return partners.flatMap((variant, at) => {
    if (!reaches(r[at]!, minR2) || !passes(variant, n[at]!, filter)) return [];
    const steps = at < before ? before - at : at - before + 1;
    const isAtEdge =
      Math.abs(variant.pos - target.pos) >= EDGE * 1000 * (window.kb ?? Infinity) ||
      Math.abs(variant.cm - target.cm) >= EDGE * (window.cm ?? Infinity) ||
      steps >= EDGE * ((window.variants ?? Infinity) - 1);
    return [{ target, variant, r: r[at]!, n: n[at]!, isAtEdge }];
  });
}

/** Equal for one variant, however often it is read. */
export function identityOf({ chrom, pos, id, a1, a2 }: Variant): string {
  return [chromKey(chrom), pos, id, a1, a2].join("\t");
}

/** The proxies of a candidate that names `own` variants: each once, at its strongest, and none of its own. */
export function joinProxies(own: readonly Variant[], lists: readonly (readonly Proxy[])[]): readonly Proxy[] {
  if (lists.length === 1) return lists[0]!;
  const best = new Map<string, Proxy>();
  for (const proxy of lists.flat().sort((a, b) => Math.abs(a.r) - Math.abs(b.r)))
    best.set(identityOf(proxy.variant), proxy);
  for (const variant of own) best.delete(identityOf(variant));
  return [...best.values()].sort((a, b) => a.variant.pos - b.variant.pos);
}
