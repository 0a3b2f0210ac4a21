import type { GenotypeOptions } from "@ldpipe/genome";
import type { Report } from "@ldpipe/io";
import { roundDosages, type Rounding } from "@ldpipe/kernels";
import { hetBits, setCall } from "./calls.ts";
import { callBytes, DOSAGE_UNIT } from "./source.ts";

/** As in PLINK 2. */
const DEFAULT_THRESHOLD = 0.1;

/**
 * Turns dosages into calls: the nearest whole number, or missing if that is further away than `--hard-call-threshold`.
 * A file that has calls of its own keeps them unless the flag is given. A reader that uses this says so in `applies`.
 */
export class HardCaller implements Rounding {
  /** True if the flag was given, so that calls are to be made again from any dosages. */
  readonly replacesCalls: boolean;
  readonly reach: number;
  readonly used: Uint8Array;
  private readonly threshold: number;

  /** Lost calls are counted only for the samples at `picks`. */
  constructor(
    private readonly report: Report,
    { hardCallThreshold }: GenotypeOptions,
    readonly samples: number,
    picks?: Uint32Array,
  ) {
    this.replacesCalls = hardCallThreshold !== undefined;
    this.threshold = hardCallThreshold ?? DEFAULT_THRESHOLD;
    this.reach = Math.floor(this.threshold * DOSAGE_UNIT);
    this.used = new Uint8Array(callBytes(samples)).fill(picks ? 0 : 0x55);
    for (const sample of picks ?? []) setCall(this.used, 0, sample, 1);
  }

  /** Overwrites one or more rows of `calls`, and takes the phase from those that are no longer heterozygous. */
  call(dosages: Uint16Array, calls: Uint8Array, phase?: Uint8Array): void {
    this.countLost(roundDosages(dosages, calls, this));
    if (phase) for (let at = 0; at < calls.length; at++) phase[at]! &= 3 * hetBits(calls[at]!);
  }

  /** For the closing summary. */
  countLost(calls: number): void {
    this.report.count("call", `lost to --hard-call-threshold ${this.threshold}`, calls);
  }
}
