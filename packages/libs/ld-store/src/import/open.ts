import { openVariantFilter } from "@ldpipe/genotypes";
import { headText, kindOfPath, UsageError, type Input, type Job } from "@ldpipe/io";
import { narrowed, openLdStream, streamKindOf, type ReadOptions } from "../open.ts";
import { admitted } from "../select/filter.ts";
import type { LdSource } from "../source.ts";
import { openMatrix } from "./matrix.ts";
import type { ImportOptions } from "./options.ts";

/** Opens whatever a store can be made from: a row stream, a table of pairs, or a matrix as text or Zarr. */
export async function openImport(
  job: Job,
  path: string,
  options: ImportOptions & Pick<ReadOptions, "window">,
): Promise<{ kind: "rows" | "pairs" | "matrix"; source: LdSource }> {
  if (kindOfPath(path) === "folder") job.claim(path, "read");
  const input = kindOfPath(path) === "folder" ? path : await job.input(path);
  const kind = typeof input === "string" ? "matrix" : kindOf(input, options);
  if (kind === "rows" && (options.variants ?? options.sampleSize ?? options.signedBy) !== undefined) {
    throw new UsageError(
      "--variants, --sample-size and --signed-by cannot be used with a row stream, which has all that",
    );
  }
  if (options.signedBy && options.variants === undefined) throw new UsageError("--signed-by needs --variants");
  if (kind !== "matrix")
    return { kind, source: (await openLdStream(job, input as Input, { ...options, admitsShard: true })).source };
  const matrix = admitted(await openMatrix(job, input, options), await openVariantFilter(job, {}, []));
  return { kind, source: narrowed(matrix, options.window, job.report) };
}

function kindOf(input: Input, { variants }: ImportOptions): "rows" | "pairs" | "matrix" {
  const startsWithDiagonal = /^(1(\.0*)?(e\+00)?|nan)[\s,;]+[-\dn]/i.test(headText(input));
  return streamKindOf(input) ?? (variants !== undefined || startsWithDiagonal ? "matrix" : "pairs");
}
