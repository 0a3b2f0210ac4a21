import type { GenotypeOptions } from "@ldpipe/genome";
import type { Report } from "@ldpipe/io";
import type { GenotypeSource } from "./source.ts";

/** For a command that takes dosages unless it is given `--hard-calls`: says so where the source has some. */
export function noteDosages({ name, header }: GenotypeSource, options: GenotypeOptions, report: Report): void {
  if (!header.hasDosages) return;
  if (options.hardCallThreshold === undefined)
    report.note(`${name}: its dosages are used; --hard-calls takes its calls`);
  else report.warn(`--hard-call-threshold has no effect without --hard-calls, as the dosages of ${name} are used`);
}
