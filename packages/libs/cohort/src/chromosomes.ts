import { chromKey, describeChroms, type Variant } from "@ldpipe/genome";
import type { GenotypeSource } from "@ldpipe/genotypes";
import { DataError, quote, type Report } from "@ldpipe/io";

/** How a variant is inherited. The pseudoautosomal regions are `autosome`. */
export type Inheritance = "autosome" | "x" | "y" | "mt";

export const PAR_BUILDS = ["b37", "b38"] as const;

/** On the human X, the last base of the first pseudoautosomal region and the first base of the second. */
const PAR_BOUNDS = { b37: [2_699_520, 154_931_044], b38: [2_781_479, 155_701_383] } as const;

/** Each has a name, and a number in PLINK's human files. */
const KINDS = [
  { inheritance: "x", name: "X", number: "23" },
  { inheritance: "y", name: "Y", number: "24" },
  { inheritance: "mt", name: "MT", number: "26" },
] as const;
type Kind = (typeof KINDS)[number];
const [X, , MT] = KINDS;
/** The key of the name that stands for no chromosome. */
const NONE = "NONE";

export interface ChromosomeOptions {
  readonly xChrom?: readonly string[];
  readonly yChrom?: readonly string[];
  readonly mtChrom?: readonly string[];
  readonly par?: (typeof PAR_BUILDS)[number];
}

const isPastHuman = (key: string): boolean => /^\d+$/.test(key) && Number(key) > Number(MT.number);

/**
 * Tells the chromosomes that are not inherited as autosomes by their names. PLINK's numbers are guessed to stand for
 * them, unless the options or the header's chromosomes rule that out. The guess never changes as variants go by.
 */
export class Chromosomes {
  private readonly byKey = new Map<string, Inheritance>();
  private readonly guesses: readonly Kind[];
  /** The keys of the chromosomes that the header names. */
  private readonly listed: ReadonlySet<string>;
  private readonly seen = new Set<string>();
  private name: string | undefined;
  private inheritance: Inheritance = "autosome";

  constructor(
    private readonly source: Pick<GenotypeSource, "name" | "header">,
    private readonly options: ChromosomeOptions,
  ) {
    const given = ({ inheritance }: Kind) => options[`${inheritance}Chrom`]?.map(chromKey);
    for (const kind of KINDS) for (const key of given(kind) ?? [kind.name]) this.byKey.set(key, kind.inheritance);
    const listed = (this.listed = new Set(source.header.contigs.map(({ name }) => chromKey(name))));
    // A header that lists X and none of the numbers may be older than the names of its records.
    const listsBoth = listed.has(X.name) && KINDS.some(({ number }) => listed.has(number));
    const mayBeNumbered = (given(X)?.includes(X.number) ?? true) && !listsBoth && ![...listed].some(isPastHuman);
    this.guesses = mayBeNumbered ? KINDS.filter((kind) => !given(kind) && !this.byKey.has(kind.number)) : [];
    for (const { number, inheritance } of this.guesses) this.byKey.set(number, inheritance);
  }

  inheritanceOf({ chrom, pos }: Variant): Inheritance {
    if (chrom !== this.name) {
      const key = chromKey((this.name = chrom));
      this.seen.add(key);
      this.inheritance = this.byKey.get(key) ?? "autosome";
    }
    if (this.inheritance !== "x" || !this.options.par) return this.inheritance;
    const [firstEnd, secondStart] = PAR_BOUNDS[this.options.par];
    return pos > 0 && (pos <= firstEnd || pos >= secondStart) ? "autosome" : "x";
  }

  /** Call it when all variants have gone by. It warns of a guess that was used, and fails if they proved it wrong. */
  settle(report: Report): void {
    if (!this.options.xChrom) this.warnOfOtherSpecies(report);
    for (const kind of KINDS) this.warnOfAbsentNames(kind, report);
    const used = this.guesses.filter(({ number }) => this.seen.has(number));
    if (used.length === 0) return;
    const flags = (kinds: readonly Kind[], value: "name" | "number"): string =>
      kinds.map((kind) => `--${kind.inheritance}-chrom ${kind[value]}`).join(" ");
    const guess = `chromosome ${used.map(({ number, name }) => `${number} is taken for ${name}`).join(", ")}`;
    const waysOut =
      `give ${flags(used, "number")} if that is right, ` +
      `or ${flags(this.options.xChrom ? used : [X], "name")} to take such numbers for autosomes`;
    const against = [...this.seen].find((key) => key === X.name || isPastHuman(key));
    if (against === undefined) return report.warn(`${guess}, as in PLINK's human files; ${waysOut}`);
    throw new DataError(`${guess}, but there is also a chromosome ${quote(against)}; ${waysOut}`, {
      file: this.source.name,
    });
  }

  /** A mistyped name would leave its chromosome an autosome. One line of flags may serve a file for each chromosome. */
  private warnOfAbsentNames(kind: Kind, report: Report): void {
    const present = new Set([...this.seen, ...this.listed]);
    const isLeftOut = present.has(kind.name) && !this.byKey.has(kind.name);
    const harmless = isLeftOut ? [NONE] : [NONE, kind.name, kind.number];
    const absent = this.options[`${kind.inheritance}Chrom`]?.find(
      (name) => !present.has(chromKey(name)) && !harmless.includes(chromKey(name)),
    );
    if (absent === undefined || (present.size === 1 && !isLeftOut)) return;
    const outcome = isLeftOut
      ? `its ${kind.name} is taken for an autosome`
      : `its chromosomes are ${describeChroms(present)}`;
    report.warn(`--${kind.inheritance}-chrom names ${quote(absent)}, which ${this.source.name} lacks; ${outcome}`);
  }

  private warnOfOtherSpecies(report: Report): void {
    if (this.seen.has("X") && (this.seen.has("IX") || this.seen.has("XI"))) {
      report.warn("X is taken for a sex chromosome; give --x-chrom none if it is the Roman ten, or else --x-chrom X");
    }
    if (this.seen.has("Z") || this.seen.has("W")) {
      report.warn(
        "Z and W are taken for autosomes; to leave them out, give --x-chrom Z,W, and to geno-qc --autosomes-only too",
      );
    }
  }
}
