import { ChromMatcher, chromKey, describeChroms, type ChromMap } from "@ldpipe/genome";
import { DataError, type Report } from "@ldpipe/io";
import type { Feature, Sequence } from "./feature.ts";
import { IntervalIndex, type Interval } from "./intervals.ts";

/** A chromosome of the data that an annotation is laid over. */
export interface DataChrom {
  readonly name: string;
  readonly length?: number;
}

/** The features of a file, found by the chromosome names of other data. */
export class Annotation {
  private readonly byKey = new Map<string, Sequence[]>();
  private readonly indexes = new Map<string, IntervalIndex<Feature>>();
  private chroms: ChromMatcher;

  constructor(
    readonly file: string,
    readonly sequences: readonly Sequence[],
    rename: ChromMap = (name) => name,
  ) {
    for (const sequence of sequences) {
      const names = namesOf(sequence).map(rename);
      for (const key of new Set(names.map(chromKey))) this.byKey.set(key, [...(this.byKey.get(key) ?? []), sequence]);
    }
    this.chroms = new ChromMatcher(this.byKey.keys());
  }

  /**
   * Checks that the annotation fits the data. Chromosome names that never meet are an error, and lengths that differ
   * are a warning of another assembly.
   */
  fitTo(data: readonly DataChrom[], dataName: string, report: Report): void {
    const names = data.map(({ name }) => name);
    this.chroms = new ChromMatcher(this.byKey.keys(), names);
    if (names.length > 0 && !names.some((name) => this.sequencesOf(name).length > 0)) {
      const own = describeChroms(this.sequences.map(({ name }) => name));
      const sides = `${this.file} has ${own}, but ${dataName} has ${describeChroms(names)}`;
      throw new DataError(`the chromosome names do not meet: ${sides}; rename either side with --chrom-map`);
    }
    for (const { name, length } of data) {
      const misfit =
        length &&
        this.sequencesOf(name)
          .map((sequence) => describeMisfit(sequence, length))
          .find(Boolean);
      if (!misfit) continue;
      report.warn(
        `${name} is ${length} bp long in ${dataName}, but ${misfit} in ${this.file}; the assemblies may differ`,
      );
      return;
    }
  }

  /** True if the file has features of any type on the chromosome. */
  covers(chrom: string): boolean {
    return this.sequencesOf(chrom).some(({ isAnnotated }) => isAnnotated);
  }

  /** The features that share at least one base with the range, in order of start. */
  overlapping(chrom: string, from: number, to: number): Feature[] {
    let index = this.indexes.get(chrom);
    if (!index) this.indexes.set(chrom, (index = new IntervalIndex(this.sequencesOf(chrom).flatMap(intervalsOf))));
    return [...new Set(index.overlapping(from, to))];
  }

  private sequencesOf(chrom: string): readonly Sequence[] {
    return this.byKey.get(this.chroms.match(chrom) ?? "") ?? [];
  }
}

function namesOf({ name, alias }: Sequence): string[] {
  return alias ? [name, alias] : [name];
}

/**
 * A map that is meant for the genotypes may hold a name of the annotation too: `4` to `3L`, where the annotation has
 * both. Renaming would then pool the features of two chromosomes, so such a file keeps its names.
 */
export function renamingFor(file: string, sequences: readonly Sequence[], rename: ChromMap, report: Report): ChromMap {
  const isRenamed = (name: string): boolean => chromKey(rename(name)) !== chromKey(name);
  const staying = new Set(sequences.flatMap(({ name }) => (isRenamed(name) ? [] : chromKey(name))));
  const clash = sequences.find(({ name }) => isRenamed(name) && staying.has(chromKey(rename(name))))?.name;
  if (clash === undefined) return rename;
  report.warn(`${file} has both ${clash} and ${rename(clash)}, so --chrom-map is not applied to it`);
  return (name) => name;
}

function describeMisfit({ length, features, isCircular }: Sequence, dataLength: number): string | undefined {
  if (length !== undefined) return length === dataLength ? undefined : `${length} bp`;
  const beyond = isCircular ? undefined : features.find(({ end }) => end > dataLength);
  return beyond && `has a feature that ends at ${beyond.end}`;
}

/** On a circular sequence, a feature that ends past the length goes on from the first base. */
function intervalsOf({ features, isCircular, length = Infinity }: Sequence): Interval<Feature>[] {
  return features.flatMap((value) => {
    const interval = { start: value.start, end: value.end, value };
    return isCircular && value.end > length ? [interval, { start: 1, end: value.end - length, value }] : [interval];
  });
}
