import { grandTotalsOf, PAGE_VARIANTS } from "./page.ts";
import type { Pass, PassSettings, RowRun } from "./pass.ts";

/** The ways to give each sample a value of 0, 1 or 2, in the order of `View` in c/ld/view.c. */
export const VIEWS = ["dose", "homozygous", "missing", "heterozygous", "phased", "onFirst", "onSecond"] as const;
export type View = (typeof VIEWS)[number];

export function isViewOfPhase(view: View): boolean {
  return VIEWS.indexOf(view) >= VIEWS.indexOf("phased");
}

/** In the order of `Sum` in c/ld/moments.h. */
export const SUMS = [
  "product",
  "xWhereYMissing",
  "yWhereXMissing",
  "bothMissing",
  "xHomozygousYMissing",
  "yHomozygousXMissing",
  "bothHeterozygous",
  "bothPhased",
  "sameHaplotype",
] as const;
export type Sum = (typeof SUMS)[number];

/** Adds to a sum, over all samples, a view of the row times a view of its partner. */
export interface Term {
  readonly sum: Sum;
  readonly x: View;
  readonly y: View;
}

const ALWAYS: readonly Term[] = [
  { sum: "product", x: "dose", y: "dose" },
  { sum: "yWhereXMissing", x: "missing", y: "dose" },
  { sum: "xWhereYMissing", x: "dose", y: "missing" },
  { sum: "bothMissing", x: "missing", y: "missing" },
];

const FOR_SHARED_VARIANCES: readonly Term[] = [
  { sum: "xHomozygousYMissing", x: "homozygous", y: "missing" },
  { sum: "yHomozygousXMissing", x: "missing", y: "homozygous" },
];

const FOR_HAPLOTYPES: readonly Term[] = [
  { sum: "bothHeterozygous", x: "heterozygous", y: "heterozygous" },
  { sum: "bothPhased", x: "phased", y: "phased" },
  { sum: "sameHaplotype", x: "onFirst", y: "onFirst" },
  { sum: "sameHaplotype", x: "onSecond", y: "onSecond" },
];

/** The terms that data with missing calls and partial phase would need. */
export function allTerms({ estimator, shape }: PassSettings): Term[] {
  return [
    ...ALWAYS,
    ...(estimator === "exact" ? FOR_SHARED_VARIANCES : []),
    ...(shape.withPhase ? FOR_HAPLOTYPES : []),
  ];
}

/** The mean value of each view over the slots and samples of a page. Those of the two haplotypes are estimates. */
export type Densities = Readonly<Record<View, number>>;

function densitiesOf(page: Uint8Array, samples: number): Densities {
  const { sum, squares, missing, phased } = grandTotalsOf(page);
  const calls = PAGE_VARIANTS * samples;
  return {
    dose: sum / calls,
    homozygous: (squares - sum) / 2 / calls,
    missing: missing / calls,
    heterozygous: (2 * sum - squares) / calls,
    phased: phased / calls,
    onFirst: phased / 2 / calls,
    onSecond: phased / 2 / calls,
  };
}

/** The work that the data of one pass call for. */
export interface TermPlan {
  readonly terms: readonly Term[];
  /** The place of each sum among the cells. Any other sum is zero throughout. */
  readonly places: ReadonlyMap<Sum, number>;
  readonly placeCount: number;
  readonly pageDensities: readonly Densities[];
  rowDensity(view: View): number;
}

export function planTerms(settings: PassSettings, { pages }: Pass, runs: readonly RowRun[]): TermPlan {
  const pageDensities = pages.map((page) => densitiesOf(page, settings.shape.samples));
  const rowDensity = (view: View): number =>
    runs.reduce((sum, { page }) => sum + pageDensities[page]![view], 0) / runs.length;
  const isFullyPhased = pageDensities.every(({ phased, heterozygous }) => phased === heterozygous);

  const terms = allTerms(settings).filter(
    ({ sum, x, y }) =>
      rowDensity(x) > 0 && pageDensities.some((page) => page[y] > 0) && !(sum === "bothPhased" && isFullyPhased),
  );
  const sums = [...new Set(terms.map(({ sum }) => sum))];
  const places = new Map(sums.map((sum, place) => [sum, place]));
  if (isFullyPhased && places.has("bothHeterozygous")) places.set("bothPhased", places.get("bothHeterozygous")!);
  return { terms, places, placeCount: sums.length, pageDensities, rowDensity };
}
