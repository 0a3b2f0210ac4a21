import { counted, DataError, type Report } from "@ldpipe/io";
import type { LdHeader, LdVariant } from "../source.ts";
import type { Panel } from "./panel.ts";
import type { SignAllele } from "./signs.ts";

/** What a user knows of another program's table or matrix. */
export interface ImportOptions {
  /** A file of its variants: genotypes, a .bim, a .pvar or a table. */
  readonly variants?: string;
  readonly sampleSize?: number;
  readonly signedBy?: SignAllele;
}

/** The part of a header that tells of the samples. `sampleSize` is the user's or the input's own, or 0. */
export function samplesOf(file: string, sampleSize: number, panel: Panel | undefined, report: Report) {
  const samples = panel?.samples;
  if (!sampleSize && !samples) {
    throw new DataError("it does not give its sample size; give --sample-size, or its genotypes as --variants", {
      file,
    });
  }
  if (!sampleSize) {
    report.note(
      `${file}: taking the ${counted(samples!.count, "sample")} of ${panel!.file}; give --sample-size if it used fewer`,
    );
  }
  const isWhole = samples !== undefined && (sampleSize || samples.count) === samples.count;
  const header: Pick<LdHeader, "sampleSize" | "samplesHash" | "build"> = {
    sampleSize: sampleSize || samples!.count,
    samplesHash: isWhole ? samples.hash : undefined,
    build: panel?.build,
  };
  /** The genotypes' counts of calls hold only if all their samples were used. */
  const calledOf = (variant: LdVariant, shown = 0): number =>
    isWhole ? variant.called : Math.min(shown || Infinity, header.sampleSize);
  return { header, calledOf };
}
