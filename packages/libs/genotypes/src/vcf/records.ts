import type { GenotypeOptions } from "@ldpipe/genome";
import { counted, DataError, quote, type Report } from "@ldpipe/io";
import { LINE_MARKS, Mark, VcfScanner } from "@ldpipe/kernels";
import { BatchBuilder } from "../batch.ts";
import { HASH, positionAt, RepeatedField, textAt } from "../fields.ts";
import type { ReadRequest } from "../file.ts";
import { HardCaller } from "../hard-calls.ts";
import type { VariantFilter } from "../select/variants.ts";
import type { GenotypeVariant } from "../source.ts";
import { RecordAlleles, RecordError } from "./alleles.ts";
import { filterObjection, infoOfAlt } from "./columns.ts";
import { RecordDosages } from "./dosages.ts";
import type { VcfHeader } from "./header.ts";

const [CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO, FORMAT, SAMPLES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const NO_ALT = ".";
/** Enough for the last two cells of a line. */
const TAIL_BYTES = 1024;

/** Turns blocks of a VCF's records into batches. */
export class VcfRecords {
  readonly builder: BatchBuilder;
  /** The number of the last line read; undefined after a seek. */
  line: number | undefined;
  /** Asked about each record's place first. Reading ends at the first that it refuses. */
  continues: ((chrom: string, pos: number) => boolean) | undefined;
  private readonly scanner: VcfScanner;
  private readonly alleles: RecordAlleles;
  private readonly dosages: RecordDosages;
  private readonly caller: HardCaller;
  private readonly filter: VariantFilter;
  private readonly chroms: RepeatedField;
  private readonly filters = new RepeatedField();
  private readonly formats = new RepeatedField();
  private bytes: Buffer = Buffer.alloc(0);
  /** Where the current line's marks start. */
  private marksAt = 0;
  private multiAllelic = 0;
  private hasPhaseSets = false;

  constructor(
    private readonly report: Report,
    private readonly file: string,
    private readonly header: VcfHeader,
    private readonly options: GenotypeOptions,
    { filter, picks }: ReadRequest,
  ) {
    this.builder = new BatchBuilder(header.samples.length, header.hasPhase);
    this.alleles = new RecordAlleles(header.samples, options, picks);
    this.scanner = new VcfScanner(this.alleles.isUsed, header.hasPhase ?? false);
    this.caller = new HardCaller(report, options, header.samples.length, picks);
    this.dosages = new RecordDosages(header, this.caller);
    this.filter = filter;
    this.chroms = new RepeatedField(filter.rename);
  }

  /** `block` holds whole lines. False if `continues` has ended the reading. */
  read(block: Buffer): boolean {
    this.bytes = block;
    try {
      for (const lines of this.scanner.scan(block)) {
        for (let row = 0; row < lines; row++) if (!this.readLine(row)) return false;
      }
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
      const place = this.line === undefined ? `at ${this.text(CHROM)}:${this.text(POS)}, ` : "";
      throw new DataError(place + error.message, { file: this.file, line: this.line });
    }
    return true;
  }

  account(): void {
    const { file, report } = this;
    this.dosages.account(report, file);
    this.alleles.account(report, file);
    if (this.multiAllelic > 0) {
      report.note(`${file}: ${counted(this.multiAllelic, "multi-allelic record")} split into one variant for each ALT`);
    }
    if (this.hasPhaseSets) {
      report.warn(`${file} has phase sets (PS), which are not kept: phase is taken to hold along each chromosome`);
    }
  }

  private readLine(row: number): boolean {
    const { bytes } = this;
    this.marksAt = row * LINE_MARKS;
    if (this.line !== undefined) this.line++;
    const pos = positionAt(bytes, this.start(POS), this.end(POS));
    const chrom = this.chroms.read(bytes, this.start(CHROM), this.end(CHROM));
    const hasColumns = this.start(this.header.samples.length > 0 ? SAMPLES : INFO) <= this.mark(Mark.end);
    if (!hasColumns || Number.isNaN(pos) || !chrom || bytes[this.start(CHROM)] === HASH) return this.requireBlank();
    if (this.mark(Mark.end) === bytes.length) this.requireWholeLastCall();
    if (this.continues && !this.continues(chrom, pos)) return false;

    const id = this.text(ID) || ".";
    const a2 = this.text(REF);
    const a1 = this.text(ALT);
    if (a1.length !== 1 || a2.length !== 1) checkAlleles(a2, a1);
    const objection = this.options.pass ? filterObjection(this.filterText()) : undefined;
    if (this.header.hasPhase && !this.hasPhaseSets) this.hasPhaseSets = /:PS\b/.test(this.format());
    const variant = this.annotated({ chrom, pos, id, a1, a2, cm: 0 });
    if (a1.length > 1 && a1.includes(",")) this.addEachAlt(variant, objection);
    else if (this.filter.admits(variant, objection)) this.add(variant, row);
    return true;
  }

  private annotated(variant: GenotypeVariant): GenotypeVariant {
    if (this.header.extraColumns.length === 0) return variant;
    const { chrom, pos, id, a1, a2, cm } = variant;
    const extra = [this.text(QUAL) || ".", this.filterText(), this.text(INFO) || ".", a1 === NO_ALT ? "0" : "1"];
    return { chrom, pos, id, a1, a2, cm, extra };
  }

  private add(variant: GenotypeVariant, row: number): void {
    const { builder, scanner, alleles } = this;
    const offset = builder.add(variant, this.line);
    let isPacked = this.mark(Mark.isPacked) === 1;
    const hasDosages = this.hasDosages();
    if (!isPacked || alleles.thresholds.length > 0) {
      this.useFormat(hasDosages);
      isPacked &&= !hasDosages && scanner.blankWeakCalls(row, alleles.thresholds);
    }
    if (isPacked) {
      builder.calls.set(scanner.callRows[row]!, offset);
      builder.phase?.set(scanner.phaseRows[row]!, offset);
    } else {
      // An ALT of "." is an allele without a name: the specification's own examples have calls of it.
      this.readAlleles(1);
      alleles.pack(1, builder.calls, builder.phase, offset);
    }
    if (!hasDosages) return;
    this.readDosages(1);
    this.dosages.addTo(builder, offset, 1);
  }

  private addEachAlt(record: GenotypeVariant, objection: string | undefined): void {
    const { builder } = this;
    const alts = record.a1.split(",");
    const hasDosages = this.hasDosages();
    let isRead = false;
    alts.forEach((a1, at) => {
      const [qual, filter, info] = record.extra ?? [];
      const ownInfo = info && infoOfAlt(info, at + 1, alts.length, this.header.infoNumbers);
      const variant = { ...record, a1, ...(ownInfo && { extra: [qual!, filter!, ownInfo, String(alts.length)] }) };
      if (!this.filter.admits(variant, objection)) return;
      if (!isRead) {
        this.useFormat(hasDosages);
        this.readAlleles(alts.length);
        if (hasDosages) this.readDosages(alts.length);
        this.multiAllelic++;
        isRead = true;
      }
      const offset = builder.add(variant, this.line);
      this.alleles.pack(at + 1, builder.calls, builder.phase, offset);
      if (hasDosages) this.dosages.addTo(builder, offset, at + 1);
    });
  }

  /** True if the record has dosages that are to be read. */
  private hasDosages(): boolean {
    const isGtAlone = this.mark(Mark.isPacked) === 1 && this.end(FORMAT) - this.start(FORMAT) === "GT".length;
    return !isGtAlone && this.header.samples.length > 0 && this.dosages.useFormat(this.format());
  }

  private readDosages(alts: number): void {
    const { isUsed, isWeak } = this.alleles;
    const columns = this.bytes.toString("latin1", this.start(SAMPLES), this.mark(Mark.end));
    this.dosages.clear(alts);
    this.dosages.readText(columns, (sample) => isUsed[sample]! > isWeak[sample]!);
  }

  private useFormat(hasDosages: boolean): void {
    if (this.header.samples.length > 0) this.alleles.useFormat(this.format(), hasDosages);
  }

  private readAlleles(alts: number): void {
    if (this.header.samples.length === 0) return;
    this.alleles.read(this.bytes, this.start(SAMPLES), this.mark(Mark.end), alts);
  }

  /** A final newline may be absent, but then `0/1` that was cut to `0` must not pass for a haploid call. */
  private requireWholeLastCall(): void {
    const tail = this.bytes.toString("latin1", Math.max(this.start(SAMPLES), this.bytes.length - TAIL_BYTES));
    if (!/[/|][^\t]*\t\d+$/.test(tail)) return;
    throw new RecordError(
      "the file seems truncated inside its last call; if that call is haploid, add a final newline",
    );
  }

  /** Passes over a blank line, and names the fault of any other. */
  private requireBlank(): true {
    const text = this.bytes.toString("utf8", this.start(CHROM), this.mark(Mark.end));
    if (text.trim() === "") return true;
    if (text.startsWith("#")) {
      throw new RecordError(
        "a header line stands among the records; VCFs cannot be joined with cat, so give each as a file",
      );
    }
    const found = text.split("\t").length;
    const expected = this.header.samples.length > 0 ? SAMPLES + this.header.samples.length : FORMAT;
    if (found < expected) {
      const hint =
        text.trim().split(/\s+/).length >= expected ? "a VCF needs tabs, not spaces" : "the file may be truncated";
      throw new RecordError(`the row has ${counted(found, "column")} but the header has ${expected}; ${hint}`);
    }
    throw new RecordError(
      this.text(CHROM) ? `the position ${quote(this.text(POS))} is not a whole number` : "CHROM is empty",
    );
  }

  private mark(which: number): number {
    return this.scanner.marks[this.marksAt + which]!;
  }

  private start(column: number): number {
    return this.mark(column);
  }

  private end(column: number): number {
    return this.mark(column + 1) - 1;
  }

  private text(column: number): string {
    return textAt(this.bytes, this.start(column), this.end(column));
  }

  private filterText(): string {
    return this.filters.read(this.bytes, this.start(FILTER), this.end(FILTER)) || ".";
  }

  private format(): string {
    return this.formats.read(this.bytes, this.start(FORMAT), this.end(FORMAT));
  }
}

function checkAlleles(ref: string, alt: string): void {
  if (!/^[^\s",]+$/.test(ref)) throw new RecordError(`REF is ${quote(ref)}, which is not an allele`);
  if (!/^[^\s",][^\s,]*(,[^\s,]+)*$/.test(alt))
    throw new RecordError(`ALT is ${quote(alt)}, which is not a list of alleles`);
}
