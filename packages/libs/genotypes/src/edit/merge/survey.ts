// A first pass over the variants of a merge: how far the files overlap, and whether they use one strand.
import { describeChroms, hasBothAlleles, isPalindromic, isSnp, judgeStrands, type Strands } from "@ldpipe/genome";
import { counted, DataError, type Report } from "@ldpipe/io";
import type { Cohort } from "./cohort.ts";
import { groupsOf, isFlipped, isSwapped } from "./groups.ts";
import { lociOf } from "./loci.ts";

/** How one file's variants relate to those of the files before it. */
class Tally {
  variants = 0;
  /** Distinct variants that an earlier file has. */
  earlier = 0;
  shared = 0;
  swapped = 0;
  flipped = 0;
  mirrored = 0;
  /** By the file that leads the variant. */
  readonly evidence = new Map<number, { unflipped: number; flipped: number }>();
  readonly chroms = new Set<string>();
}

export class Survey {
  private readonly tallies: Tally[];
  /** Of each file against the first. */
  private readonly strands: Strands[] = [];

  private constructor(private readonly cohorts: readonly Cohort[]) {
    this.tallies = cohorts.map(() => new Tally());
  }

  static async of(cohorts: readonly Cohort[]): Promise<Survey> {
    const survey = new Survey(cohorts);
    const { tallies, strands } = survey;
    const led = cohorts.map(() => 0);
    for await (const loci of lociOf(cohorts, (cohort) => cohort.variants())) {
      for (const { site, members, isMirrored } of loci.flatMap(({ items }) => groupsOf(items))) {
        const leader = members[0]!;
        led[leader.file]!++;
        if (isMirrored) tallies[leader.file]!.mirrored++;
        for (const { file, item, alleles } of members) {
          const tally = tallies[file]!;
          tally.variants++;
          tally.chroms.add(item.variant.chrom);
          if (file === leader.file) continue;
          tally.shared++;
          if (isSwapped(alleles)) tally.swapped++;
          if (isFlipped(alleles)) tally.flipped++;
          if (
            !isSnp(site) ||
            isPalindromic(site) ||
            !hasBothAlleles(item.variant) ||
            !hasBothAlleles(leader.item.variant)
          )
            continue;
          if (!tally.evidence.has(leader.file)) tally.evidence.set(leader.file, { unflipped: 0, flipped: 0 });
          tally.evidence.get(leader.file)![isFlipped(alleles) ? "flipped" : "unflipped"]++;
        }
      }
    }
    tallies.forEach((tally, file) => {
      tally.earlier = file === 0 ? 0 : tallies[file - 1]!.earlier + led[file - 1]!;
      const ways = Array.from(tally.evidence.keys(), (leader) => chain(strands[leader]!, survey.direct(leader, file)));
      const known = new Set(ways.filter((way) => way !== "unknown"));
      strands.push(file === 0 ? "same" : known.size === 1 && !survey.isMixed(file) ? [...known][0]! : "unknown");
    });
    return survey;
  }

  /** True for a file that is on the other strand from the first throughout. */
  isOpposite(file: number): boolean {
    return this.strands[file] === "opposite";
  }

  strandsOf(leader: number, file: number): Strands {
    const direct = this.direct(leader, file);
    return direct === "unknown" ? chain(this.strands[leader]!, this.strands[file]!) : direct;
  }

  /** `addsSamples` tells of a file whether most of its samples are new, so that it should share variants. */
  account(report: Report, addsSamples: (file: number) => boolean): void {
    const first = this.cohorts[0]!.name;
    this.tallies.forEach(({ variants, earlier, shared, swapped, flipped, mirrored }, file) => {
      if (file === 0) return;
      const { name } = this.cohorts[file]!;
      const others = file === 1 ? first : "the files before it";
      const share = `${counted(shared, "variant")} with ${others}, out of ${counted(variants, "variant")}`;
      if (addsSamples(file) && shared === 0)
        throw new DataError(`it shares no variant with ${others}; ${this.likelyCause(file)}`, { file: name });
      if (addsSamples(file) && shared * 2 < Math.min(variants, earlier))
        report.warn(`${name} shares only ${share}; ${this.likelyCause(file)}`);
      report.note(`${name} shares ${share}: ${swapped} swapped, ${flipped} strand-flipped`);
      if (this.isOpposite(file))
        report.note(`${name} is on the other strand, so all its SNPs are put on that of ${first}`);
      if (mirrored > 0) {
        report.warn(
          `${name} has ${counted(mirrored, "indel")} that only a swap of alleles would match, under another ID; each stays a variant of its own`,
        );
      }
    });
  }

  private direct(leader: number, file: number): Strands {
    const { unflipped = 0, flipped = 0 } = this.tallies[file]!.evidence.get(leader) ?? {};
    return judgeStrands(unflipped, flipped);
  }

  /** True where some earlier file gives evidence of both strands. */
  private isMixed(file: number): boolean {
    return [...this.tallies[file]!.evidence].some(
      ([leader, { unflipped, flipped }]) => unflipped > 0 && flipped > 0 && this.direct(leader, file) === "unknown",
    );
  }

  private likelyCause(file: number): string {
    const [own, first] = [this.tallies[file]!.chroms, this.tallies[0]!.chroms];
    const firstRanks = new Set(Array.from(first, this.cohorts[0]!.rankOf));
    if ([...own].some((chrom) => firstRanks.has(this.cohorts[file]!.rankOf(chrom)))) {
      return "the genome builds or the coding of alleles may differ: match them by ID first, with --align";
    }
    return `its chromosomes (${describeChroms(own)}) are not those of ${this.cohorts[0]!.name} (${describeChroms(first)}); rename them with --chrom-map`;
  }
}

function chain(first: Strands, second: Strands): Strands {
  return first === "unknown" || second === "unknown" ? "unknown" : first === second ? "same" : "opposite";
}
