import { DataError, formatNumber, type Report } from "@ldpipe/io";
import { describeChroms } from "./chrom.ts";
import { describeVariant, type Variant } from "./variant.ts";

const MEGABASE = 1e6;
/** A contig shorter than this may truly lack a map, as the mitochondrion does. */
const MAPPED_LENGTH = MEGABASE;
/** A real map may start with zeros, but not with this many over this distance. */
const LONGEST_ZERO_RUN = { variants: 10_000, bp: 5 * MEGABASE };
/** Maps in Morgans have about 0.01 a megabase, and never reach 10. */
const MORGANS = { perMegabase: 0.05, largest: 10, evidenceBp: 20 * MEGABASE };

/** Watches the genetic map on which a window in cM relies. */
export class MapCheck {
  private chromStart: Variant | undefined;
  private last: Variant | undefined;
  private chromIsZero = true;
  private hasMap = false;
  private hasJudgedUnit = false;
  private zeroRun = { variants: 0, bp: 0 };
  private readonly covered = { bp: 0, cm: 0, largest: 0 };
  private readonly unmapped: string[] = [];

  constructor(
    private readonly file: string,
    private readonly report: Report,
    /** What to do about a missing map. */
    private readonly wayOut = "give --genetic-map or a .bim with centimorgans in its third column, or use --window-kb",
  ) {}

  see(variant: Variant, startsChrom: boolean): void {
    if (startsChrom) {
      this.endChrom();
      this.chromStart = this.last = variant;
      this.chromIsZero = true;
    }
    const last = this.last!;
    if (variant.cm < last.cm) throw this.backwards(variant, last);
    if (variant.cm !== 0) this.chromIsZero = false;
    if (this.chromIsZero) this.extendZeroRun(variant, variant.pos - last.pos);
    else this.extendMap(variant, last);
    this.last = variant;
  }

  finish(): void {
    this.endChrom();
    if (this.unmapped.length > 0) {
      if (!this.hasMap) throw this.error(`a window in cM needs a genetic map, but every cM is 0; ${this.wayOut}`);
      const chroms = describeChroms(this.unmapped);
      this.report.warn(`${this.file}: every cM is 0 on ${chroms}, so the window in cM sets no limit there`);
    }
    this.judgeUnit();
  }

  private extendZeroRun(variant: Variant, bp: number): void {
    this.zeroRun.bp += bp;
    if (
      ++this.zeroRun.variants >= LONGEST_ZERO_RUN.variants &&
      this.zeroRun.bp >= LONGEST_ZERO_RUN.bp &&
      !this.hasMap
    ) {
      const reach = describeVariant(variant);
      throw this.error(`a window in cM needs a genetic map, but every cM up to ${reach} is 0; ${this.wayOut}`);
    }
  }

  private extendMap(variant: Variant, last: Variant): void {
    this.hasMap = true;
    this.covered.bp += variant.pos - last.pos;
    this.covered.cm += variant.cm - last.cm;
    this.covered.largest = Math.max(this.covered.largest, variant.cm);
    if (this.covered.bp >= MORGANS.evidenceBp) this.judgeUnit();
  }

  private endChrom(): void {
    const { chromStart, last } = this;
    if (!chromStart || !last || chromStart === last || !this.chromIsZero) return;
    if (last.pos - chromStart.pos >= MAPPED_LENGTH) {
      throw this.error(
        `a window in cM needs a genetic map, but every cM on chromosome ${last.chrom} is 0; ${this.wayOut}`,
      );
    }
    this.unmapped.push(last.chrom);
  }

  private judgeUnit(): void {
    if (this.hasJudgedUnit) return;
    this.hasJudgedUnit = true;
    const { bp, cm, largest } = this.covered;
    const rate = cm / (bp / MEGABASE);
    if (rate < MORGANS.perMegabase && largest < MORGANS.largest) {
      this.report.warn(
        `${this.file}: the genetic map rises by only ${formatNumber(rate)} a megabase, so it may be in Morgans and ` +
          "the window 100 times too wide; if so, multiply the map by 100",
      );
    }
  }

  private backwards(variant: Variant, last: Variant): DataError {
    return this.error(
      `the genetic map runs backwards: ${describeVariant(variant)} is at ${variant.cm} cM, after ` +
        `${describeVariant(last)} at ${last.cm} cM; mend the map, --exclude such variants, or use --window-kb`,
    );
  }

  private error(cause: string): DataError {
    return new DataError(cause, { file: this.file });
  }
}
