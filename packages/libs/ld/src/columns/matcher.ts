import {
  ChromMatcher,
  chromKey,
  describeChroms,
  describeVariant,
  hasPlace,
  isPalindromic,
  relate,
  SiteIndex,
  type AlleleMatch,
  type Site,
} from "@ldpipe/genome";
import { counted, DataError, type Report } from "@ldpipe/io";
import type { LdVariant } from "@ldpipe/ld-store";

export interface MatchOptions {
  /** Names the LD in messages. */
  readonly ldName: string;
  /** True where a value belongs to a1, and so changes sign with the alleles. */
  readonly signed: boolean;
}

interface Candidate {
  readonly row: number;
  readonly alleles: AlleleMatch;
}

/** Finds the row of a table for each variant of a stream. A table in the stream's own order is never indexed. */
export class RowMatcher {
  /** The row that was found last. */
  row = -1;
  private readonly used: Uint8Array;
  private readonly chroms: ChromMatcher;
  private readonly keys = new Map<string, string>();
  private readonly ldChroms = new Set<string>();
  private readonly counts = { placed: 0, moved: 0, lacking: 0, swapped: 0, flipped: 0, palindromic: 0 };
  private firstLacking: LdVariant | undefined;
  private index: SiteIndex | undefined;

  constructor(
    private readonly file: string,
    private readonly sites: readonly Site[],
    private readonly report: Report,
    private readonly options: MatchOptions,
  ) {
    this.used = new Uint8Array(sites.length);
    for (const { chrom } of sites) if (chrom !== "" && !this.keys.has(chrom)) this.keys.set(chrom, chromKey(chrom));
    this.chroms = new ChromMatcher(this.keys.keys());
    report.read("table row", sites.length);
  }

  /** Sets `row`, and returns the sign of its values; 0 if the variant has no row. */
  find(variant: LdVariant): number {
    const { counts } = this;
    this.ldChroms.add(variant.chrom);
    const found = this.following(variant) ?? this.search(variant);
    if (!found) {
      if (variant.varies && counts.lacking++ === 0) this.firstLacking = variant;
      return 0;
    }
    const site = this.sites[(this.row = found.row)]!;
    this.used[found.row] = 1;
    if (hasPlace(site)) counts[this.isInPlace(site, variant) ? "placed" : "moved"]++;
    if (!this.options.signed) return 1;
    if (found.alleles.startsWith("flipped")) counts.flipped++;
    else if (site.a1 !== "" && isPalindromic(variant)) counts.palindromic++;
    if (!found.alleles.endsWith("swapped")) return 1;
    counts.swapped++;
    return -1;
  }

  /** Drops the rows that no variant took, and reports the match. Rows that repeat a variant must `agree`. */
  settle(agree: (one: number, other: number) => boolean): void {
    const { file, sites, report, counts } = this;
    const { ldName, signed } = this.options;
    const matched = this.used.reduce((sum, mark) => sum + mark, 0);
    if (matched === 0) throw new DataError(`no row matches a variant of ${ldName}; ${this.likelyCause()}`, { file });
    sites.forEach((site, row) => {
      if (!this.used[row]) report.drop("table row", this.isRepeat(row, agree) ? "duplicate" : "not_in_panel", site);
    });
    if (counts.moved > 0) {
      const moved = counted(counts.moved, "variant");
      report.warn(`${file}: matched ${moved} by ID although the positions differ; the genome builds may differ`);
    }
    if (signed && sites[0]!.a1 === "")
      report.note(`${file}: it has no a1, so its values are taken to be those of the LD's a1`);
    if (counts.swapped > 0)
      report.note(`${file}: changed the sign of ${counted(counts.swapped, "row")} with swapped alleles`);
    if (counts.flipped > 0 && counts.palindromic > 0) {
      throw new DataError(
        `it has ${counted(counts.flipped, "row")} on the other strand, so the sign of its A/T and C/G variants is in doubt; ` +
          "leave those out, or put the file on the strand of the LD with `gwas-munge --align`",
        { file },
      );
    }
    if (!this.firstLacking) return;
    const lacking = `${counted(counts.lacking, "variant")} of ${ldName}, such as ${describeVariant(this.firstLacking)}`;
    const isPoor = 2 * matched < sites.length && matched < counts.lacking;
    const message = `${file}: took 0 for ${lacking}, for want of a row${isPoor ? `; ${this.likelyCause()}` : ""}`;
    report[isPoor || !signed ? "warn" : "note"](message);
  }

  private following(variant: LdVariant): Candidate | undefined {
    const row = this.row + 1;
    const site = this.sites[row];
    if (!site || this.used[row] || (hasPlace(site) && !this.isInPlace(site, variant))) return undefined;
    const hasSameAlleles = site.a1 === variant.a1 && site.a2 === variant.a2;
    const isSame =
      site.id === variant.id ? hasSameAlleles || site.a1 + site.a2 === "" : hasSameAlleles && site.id === ".";
    return isSame ? { row, alleles: "same" } : undefined;
  }

  private search(variant: LdVariant): Candidate | undefined {
    const { sites, counts } = this;
    const index = (this.index ??= new SiteIndex(sites));
    const placed = index.atPosition(variant).filter((row) => this.isOnChrom(sites[row]!, variant));
    // IDs repeat, so one at another position counts only while positions look like those of another build.
    const named = (): number[] =>
      index.withId(variant).filter((row) => !hasPlace(sites[row]!) || counts.moved >= counts.placed);
    return this.best(placed, variant) ?? this.best(named(), variant);
  }

  private best(rows: readonly number[], variant: LdVariant): Candidate | undefined {
    let best: (Candidate & { merit: number }) | undefined;
    for (const row of rows) {
      const site = this.sites[row]!;
      const alleles = relate(site, variant);
      const hasSameId = site.id === variant.id && site.id !== ".";
      // An insertion with its alleles swapped is a deletion, which may be another variant.
      if (!alleles || (alleles === "swapped" && variant.a1.length !== variant.a2.length && !hasSameId)) continue;
      // Without alleles, a row that bears an ID belongs to one variant of its position.
      if (this.used[row] && !hasSameId && site.id !== ".") continue;
      const merit = 4 * Number(hasSameId) + 2 * Number(alleles === "same") + Number(!this.used[row]);
      if (!best || merit > best.merit) best = { row, alleles, merit };
    }
    return best;
  }

  private isOnChrom(site: Site, variant: LdVariant): boolean {
    return this.keys.get(site.chrom) === this.chroms.match(variant.chrom);
  }

  private isInPlace(site: Site, variant: LdVariant): boolean {
    return site.pos === variant.pos && this.isOnChrom(site, variant);
  }

  private isRepeat(row: number, agree: (one: number, other: number) => boolean): boolean {
    const { sites } = this;
    const site = sites[row]!;
    const index = (this.index ??= new SiteIndex(sites));
    const twin = (hasPlace(site) ? index.atPosition(site) : index.withId(site)).find((other) => {
      const { chrom, id } = sites[other]!;
      return this.used[other] && chrom === site.chrom && id === site.id && relate(sites[other]!, site) === "same";
    });
    if (twin === undefined) return false;
    if (agree(row, twin)) return true;
    const name = hasPlace(site) ? describeVariant(site) : site.id;
    throw new DataError(`${name} has two rows that differ; keep one of them`, { file: this.file });
  }

  private likelyCause(): string {
    if (this.keys.size === 0) return "the IDs may differ: to match by position, give columns named chrom and pos";
    if ([...this.ldChroms].some((name) => this.chroms.match(name) !== undefined)) return "the genome builds may differ";
    const names = `(${describeChroms(this.keys.keys())}) are not the LD's (${describeChroms(this.ldChroms)})`;
    return `its chromosomes ${names}; rename them with --chrom-map`;
  }
}
