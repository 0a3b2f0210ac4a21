import type { Site } from "@ldpipe/genome";
import type { GenotypeSource } from "@ldpipe/genotypes";
import { counted, DataError, type Job, type Report } from "@ldpipe/io";
import type { Coding, SampleRange } from "@ldpipe/kernels";
import { sum } from "@ldpipe/stats";
import { TermsByTarget, type Term } from "./by-target.ts";
import { openCohort } from "./cohort.ts";
import { Coverage } from "./coverage.ts";
import { readFrequencies } from "./frequencies.ts";
import { copyOf, GenotypeSums, type Genotypes } from "./genotypes.ts";
import { matchTables, type MatchedTable, type MatchOptions } from "./match.ts";
import { distinctAlts, joinAlts, multiAllelicSites } from "./multi-allelic.ts";
import { scoreNames, type WeightTable } from "./weights.ts";

const ADDITIVE: Coding = [0, 1, 2];
/** With fewer samples, their own frequencies make a score depend on who else is scored. */
const FEW_SAMPLES = 50;

export interface ScoreOptions extends MatchOptions {
  /** A table of allele frequencies, to use in place of the cohort's. */
  readonly freq?: string;
  /** The samples to score, if not all. The cohort's frequencies are still those of all. */
  readonly range?: SampleRange;
}

export interface Score {
  readonly name: string;
  readonly file: string;
  /** One for each sample that is scored; all NaN if no weight could be used. */
  readonly values: Float64Array;
  readonly coverage: Coverage;
}

/** Every column of every table, in one pass over the genotypes. */
export async function scoreGenotypes(
  job: Job,
  source: GenotypeSource,
  tables: readonly WeightTable[],
  options: ScoreOptions = {},
): Promise<Score[]> {
  const { report } = job;
  const samples = source.header.samples.length;
  const cohort = await openCohort(job, source, tables);
  // With no variant to match, the weights' own error says more than that of the frequencies would.
  const hasGiven = options.freq !== undefined && cohort.variants.length > 0;
  const given = hasGiven ? await readFrequencies(job, options.freq, cohort) : undefined;
  const variants = given ? cohort.variants.map((variant, at) => ({ ...variant, af: given[at] })) : cohort.variants;
  const matched = matchTables(tables, { ...cohort, variants }, options, report);
  const scorer = new Scorer(matched, variants, samples, options.range, given, report);
  let target = 0;
  for await (const batch of cohort.genotypes()) for (const genotypes of batch) scorer.add(target++, genotypes);

  const own = `the frequencies of ${counted(scorer.ownFrequencies, "variant")} come from the scored samples`;
  if (scorer.ownFrequencies > 0 && given) report.warn(`${own}, as ${options.freq} lacks them`);
  else if (scorer.ownFrequencies > 0 && samples < FEW_SAMPLES) report.warn(`${own}, who are few; give --freq FILE`);
  return scorer.finish();
}

class Scorer {
  /** The variants at which a score depends on the cohort's own allele frequency. */
  ownFrequencies = 0;
  private readonly terms: TermsByTarget;
  private readonly sums: GenotypeSums;
  private readonly coverages: Coverage[];
  private readonly sites: ReadonlyMap<number, readonly number[]>;
  /** The genotypes of a multi-allelic site's variants, until its last has come. */
  private readonly held = new Map<number, Genotypes>();

  constructor(
    private readonly matched: readonly MatchedTable[],
    private readonly variants: readonly Site[],
    private readonly samples: number,
    range: SampleRange | undefined,
    private readonly frequencies: Float64Array | undefined,
    private readonly report: Report,
  ) {
    this.terms = new TermsByTarget(matched, variants.length);
    this.coverages = matched.flatMap(({ table }) => table.columns.map((column) => new Coverage(column)));
    this.sums = new GenotypeSums(samples, this.coverages.length, range);
    this.sites = multiAllelicSites(variants);
  }

  add(target: number, genotypes: Genotypes): void {
    const site = this.sites.get(target);
    const given = this.frequencies?.[target] ?? NaN;
    const terms = this.terms.at(target);
    if (!site) return this.addVariant(terms, genotypes, given);
    const onAlt = terms.filter(({ isSwapped }) => !isSwapped);
    this.addVariant(onAlt, genotypes, given);
    this.held.set(target, copyOf(genotypes));
    if (target === site.at(-1)) this.addRef(site);
  }

  /** Scores the weights on the REF of a multi-allelic site, whose copies are those that no ALT takes. */
  private addRef(site: readonly number[]): void {
    const onRef = site.map((target) => this.terms.at(target).filter(({ isSwapped }) => isSwapped));
    if (onRef.some(({ length }) => length > 0)) {
      const alts = distinctAlts(site, this.variants);
      const genotypes = joinAlts(
        alts.map((target) => this.held.get(target)!),
        this.samples,
      );
      const known = alts.map((target) => this.frequencies?.[target] ?? NaN).filter((af) => af >= 0);
      const given = known.length > 0 ? Math.min(1, sum(known)) : NaN;
      for (const terms of onRef) this.addVariant(terms, genotypes, given);
    }
    for (const target of site) this.held.delete(target);
  }

  /** `given` is the frequency of a1, or NaN. */
  private addVariant(terms: readonly Term[], genotypes: Genotypes, given: number): void {
    if (terms.length === 0) return;
    const seen = this.sums.next(genotypes);
    const af = Number.isNaN(given) ? seen.af : given;
    let needsFrequency = seen.missing > 0;
    for (const term of terms) {
      this.addTerm(term, af);
      needsFrequency ||= term.table.scale === "sd";
    }
    if (needsFrequency && Number.isNaN(given)) this.ownFrequencies++;
  }

  private addTerm({ table, firstScore, row, isSwapped }: Term, af: number): void {
    if (Number.isNaN(af)) return this.report.drop(table.unit, "no_calls", row);
    const variance = 2 * af * (1 - af);
    if (table.scale === "sd" && variance === 0) return this.report.drop(table.unit, "no_variance", row);
    const coding = row.coding ?? ADDITIVE;
    const [zero, one, two] = [coding[isSwapped ? 2 : 0], coding[1], coding[isSwapped ? 0 : 2]];
    // The mean under Hardy-Weinberg, which for an additive weight is twice the frequency.
    const mean = (1 - af) ** 2 * zero + variance * one + af ** 2 * two;
    const [centre, unit] = table.scale === "sd" ? [mean, Math.sqrt(variance)] : [0, 1];
    for (let column = 0; column < table.columns.length; column++) {
      const weight = table.columns[column]!.weights[row.at]!;
      if (weight === 0) continue;
      const [score, factor] = [firstScore + column, weight / unit];
      const shift = factor * centre;
      this.sums.set(score, factor * zero - shift, factor * one - shift, factor * two - shift, factor * mean - shift);
      this.coverages[score]!.add(weight);
    }
  }

  finish(): Score[] {
    const tables = this.matched.map(({ table }) => table);
    const files = tables.flatMap(({ file, columns }) => columns.map(() => file));
    if (this.coverages.every(({ isLost }) => isLost)) {
      const cause = "every variant that matched has a weight of 0, no calls or no variance; --freq FILE may help";
      throw new DataError(cause, { file: files[0]! });
    }
    return scoreNames(tables).map((name, score) => {
      const coverage = this.coverages[score]!;
      coverage.tell(name, this.report);
      const values = this.sums.column(score);
      return { name, file: files[score]!, values: coverage.isLost ? values.fill(NaN) : values, coverage };
    });
  }
}
