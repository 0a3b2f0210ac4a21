import { chromKey, describeVariant, type Variant } from "@ldpipe/genome";
import { DataError, RepeatableError } from "@ldpipe/io";
import type { FileBatch } from "../file.ts";

/** Numbers chromosomes in the order in which they first appear. Two spellings of one share a number. */
class ChromRanks {
  private readonly ranks = new Map<string, number>();
  private name: string | undefined;
  private rank = 0;

  of(name: string): number {
    if (name !== this.name) {
      const key = chromKey(name);
      if (!this.ranks.has(key)) this.ranks.set(key, this.ranks.size);
      this.name = name;
      this.rank = this.ranks.get(key)!;
    }
    return this.rank;
  }
}

/** Watches variants go by. They are sorted if each chromosome comes in one run, by position. */
export class OrderCheck {
  private readonly ranks = new ChromRanks();
  private rank = 0;
  private chrom = "";
  private pos = -Infinity;

  /** Moves on to the next variant, unless it is out of order. */
  accepts(chrom: string, pos: number): boolean {
    const rank = this.ranks.of(chrom);
    if (rank < this.rank || (rank === this.rank && pos < this.pos)) return false;
    this.rank = rank;
    this.chrom = chrom;
    this.pos = pos;
    return true;
  }

  /** The place of the first variant that is out of order, or -1. */
  findDisorder(variants: readonly Variant[]): number {
    return variants.findIndex(({ chrom, pos }) => !this.accepts(chrom, pos));
  }

  /** `isSortable` says that the file would be sorted by a second run of the job. */
  require({ variants, lines }: FileBatch, file: string, { isSortable = false } = {}): void {
    const at = this.findDisorder(variants);
    if (at < 0) return;
    const variant = variants[at]!;
    const detail =
      this.ranks.of(variant.chrom) < this.rank
        ? `chromosome ${variant.chrom} comes back after chromosome ${this.chrom}`
        : `${describeVariant(variant)} comes after position ${this.pos}`;
    const cause = `the variants are not sorted: ${detail}; pipe them through \`vcf2bed --sort\``;
    const place = { file, line: lines?.[at] || undefined };
    if (!isSortable) throw new DataError(cause, place);
    throw new RepeatableError(
      cause,
      place,
      `${file} is not sorted (${detail}), so the work starts again, in sorted order`,
    );
  }
}

/** A list of numbers that stays outside the JavaScript heap. */
export class NumberList {
  values = new Float64Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(this.length * 2);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }
}

/** Works out the sorted order of variants from their places alone. */
export class SortKeys {
  private readonly chromRanks = new ChromRanks();
  private readonly ranks = new NumberList();
  private readonly positions = new NumberList();

  add(chrom: string, pos: number): void {
    this.ranks.push(this.chromRanks.of(chrom));
    this.positions.push(pos);
  }

  /** The variants' numbers, in sorted order. Equal positions keep their order. */
  order(): Uint32Array {
    const [ranks, positions] = [this.ranks.values, this.positions.values];
    const numbers = new Uint32Array(this.ranks.length).map((_, at) => at);
    return numbers.sort((a, b) => ranks[a]! - ranks[b]! || positions[a]! - positions[b]! || a - b);
  }
}
