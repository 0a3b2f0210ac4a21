// The general parser of a record's DS and GP. It takes all that the kernel leaves, and is the kernel's oracle.
import { counted, parseNumber, quote, type Report } from "@ldpipe/io";
import { fillFromCalls } from "@ldpipe/kernels";
import type { BatchBuilder } from "../batch.ts";
import { RecordError } from "../fields.ts";
import type { HardCaller } from "../hard-calls.ts";
import { DOSAGE_UNIT, MISSING_DOSAGE, type Sample } from "../source.ts";
import type { VcfHeader } from "./header.ts";

/** How far rounding may take a dosage past its limit, or probabilities from a sum of 1. */
const DOSAGE_SLACK = 0.01;
const SUM_SLACK = 0.1;

/** What is to be read of a VCF's or BCF's dosages. */
export interface DosageUse {
  /** False where GP is declared as Phred-scaled. */
  readonly hasProbabilities: boolean;
  /** True where dosages are only copied to an output, so that a call may stand in for a bad one. */
  readonly arePassedOn: boolean;
}

/** One sample's fields. A list is empty where the field is absent or any of its values is missing. */
interface DosageCell {
  /** The number of alleles in GT, known or not; 0 without GT. */
  readonly ploidy: number;
  readonly ds: readonly number[];
  readonly gp: readonly number[];
}

/** The dosage of each ALT in each sample of one record: from DS, or else from GP. */
export class RecordDosages {
  /** The places in the current FORMAT, or -1. */
  fields = { gt: -1, ds: -1, gp: -1 };
  private format: string | undefined;
  private values = new Uint16Array(0);
  private alts = 0;
  private unusable = 0;
  private firstFault = "";
  private hasUndeclared = false;
  private readonly samples: readonly Sample[];
  private readonly use: DosageUse;

  constructor(
    private readonly header: VcfHeader,
    private readonly caller: HardCaller,
  ) {
    this.samples = header.samples;
    this.use = header.dosageUse;
  }

  /** True if records of this FORMAT have dosages that are to be read: for themselves, or to make calls. */
  useFormat(format: string): boolean {
    if (format !== this.format) {
      const keys = format.toUpperCase().split(":");
      this.format = format;
      const gp = this.use.hasProbabilities ? keys.indexOf("GP") : -1;
      this.fields = { gt: keys.indexOf("GT"), ds: keys.indexOf("DS"), gp };
    }
    const { gt, ds, gp } = this.fields;
    if (ds < 0 && gp < 0) return false;
    // The header's is false, and not undefined, where dosages were asked for.
    this.hasUndeclared ||= this.header.hasDosages === false && !this.header.namesDosages;
    return gt < 0 || (this.header.hasDosages ?? false) || (this.caller.replacesCalls && this.header.namesDosages);
  }

  /** Makes room for a record's rows. */
  start(alts: number): void {
    this.alts = alts;
    if (this.values.length < alts * this.samples.length) this.values = new Uint16Array(alts * this.samples.length);
  }

  /** The row of one ALT, counted from 1. */
  row(alt: number): Uint16Array {
    return this.values.subarray((alt - 1) * this.samples.length, alt * this.samples.length);
  }

  /** Completes the builder's last variant, whose row at `offset` holds the calls of GT. */
  addTo(builder: BatchBuilder, offset: number, alt: number): void {
    const dosages = this.row(alt);
    const calls = builder.calls.subarray(offset, offset + builder.rowBytes);
    fillFromCalls(calls, dosages);
    if (this.fields.gt < 0 || this.caller.replacesCalls) {
      this.caller.call(dosages, calls, builder.phase?.subarray(offset, offset + builder.rowBytes));
    }
    if (this.header.hasDosages) builder.dosageRow().set(dosages);
  }

  /** Reads the sample columns of a VCF record, for the samples that are wanted. */
  read(columns: Buffer, isWanted: Uint8Array): void {
    this.values.fill(MISSING_DOSAGE, 0, this.alts * this.samples.length);
    const { gt, ds, gp } = this.fields;
    columns
      .toString()
      .split("\t", this.samples.length)
      .forEach((cell, sample) => {
        if (!isWanted[sample]) return;
        const fields = cell.split(":");
        const ploidy = gt < 0 ? 0 : (fields[gt] ?? "./.").trim().slice(1).split(/[/|]/).length;
        this.set(sample, { ploidy, ds: numbersOf(fields[ds]), gp: numbersOf(fields[gp]) }, cell);
      });
  }

  /** `text` shows the cell in a message. */
  private set(sample: number, { ploidy, ds, gp }: DosageCell, text: string): void {
    if (ploidy > 2 || ds.length + gp.length === 0) return;
    const copies = ds.length > 0 ? this.fromDs(ds, ploidy) : this.fromGp(gp);
    if (typeof copies !== "string") {
      copies.forEach((count, at) => (this.values[at * this.samples.length + sample] = Math.round(count * DOSAGE_UNIT)));
      return;
    }
    const fault = `sample ${quote(this.samples[sample]!.iid)} has ${quote(text)}, whose ${copies}`;
    // Before VCF 4.3, a GP was meant to be Phred-scaled.
    if (ploidy === 0 || (ds.length > 0 && !this.use.arePassedOn)) throw new RecordError(fault);
    if (this.unusable++ === 0) this.firstFault = fault;
  }

  account(report: Report, file: string): void {
    if (this.hasUndeclared) {
      report.warn(`${file}: some records have DS or GP, but only calls are used; declare the field in a ##FORMAT line`);
    }
    if (this.unusable === 0) return;
    report.warn(`${file}: GT stands in for ${counted(this.unusable, "unusable dosage")}; ${this.firstFault}`);
  }

  /** Each gives the copies of each ALT, or the fault. A haploid sample's count twice, as its call does. */
  private fromDs(ds: readonly number[], ploidy: number): number[] | string {
    if (ds.length !== this.alts) return `DS does not have one value for each of ${counted(this.alts, "ALT allele")}`;
    const most = ploidy || 2;
    if (!ds.every((value) => value >= 0 && value <= most + DOSAGE_SLACK)) {
      return `DS is not a number from 0 to ${most}${most === 1 ? ", as that of a haploid call must be" : ""}`;
    }
    return ds.map((value) => Math.min(value, most) * (2 / most));
  }

  private fromGp(gp: readonly number[]): number[] | string {
    const alleles = this.alts + 1;
    const isHaploid = gp.length === alleles;
    if (!isHaploid && gp.length !== (alleles * (alleles + 1)) / 2)
      return "GP does not have one value for each genotype";
    if (gp.every((value) => value === 0)) return [];
    const total = gp.reduce((sum, value) => sum + value);
    if (!gp.every((value) => value >= 0) || Math.abs(total - 1) > SUM_SLACK)
      return "GP are not probabilities with a sum of 1";
    const copies = new Array<number>(alleles).fill(0);
    for (let second = 0, at = 0; second < alleles; second++) {
      for (let first = isHaploid ? second : 0; first <= second; first++, at++) {
        copies[first]! += gp[at]!;
        copies[second]! += gp[at]!;
      }
    }
    return copies.slice(1).map((count) => count / total);
  }
}

function numbersOf(field = ""): number[] {
  const texts = field.split(",").map((text) => text.trim());
  return texts.some((text) => text === "" || text === ".") ? [] : texts.map(parseNumber);
}
