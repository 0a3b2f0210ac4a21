import { DataError, quote, type Report } from "@ldpipe/io";
import { firstRepeated } from "../samples.ts";
import type { Sample } from "../source.ts";

/** One distinct name for each sample's column: its IID, or FID_IID if IIDs repeat. */
export function columnNames(samples: readonly Sample[], report: Report): string[] {
  const iids = samples.map(({ iid }) => iid);
  const repeated = firstRepeated(iids);
  if (repeated === undefined) return iids;
  const names = samples.map(({ fid, iid }) => `${fid}_${iid}`);
  const clash = firstRepeated(names);
  if (clash !== undefined) throw new DataError(`two samples are both ${quote(clash)}; rename one`);
  report.note(`the individual ID ${quote(repeated)} is repeated, so samples are named FID_IID`);
  return names;
}
