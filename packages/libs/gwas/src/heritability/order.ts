import { chromKey, describeVariant, hasPlace, type Site } from "@ldpipe/genome";
import { DataError, type Report } from "@ldpipe/io";
import type { Scores } from "./scores.ts";

/**
 * The rows of the scores along the genome, which keeps LD within the blocks of the jackknife. Chromosomes keep the
 * order in which they first come. Undefined where the rows are in that order already, or some have no position.
 */
export function genomeOrder({ file, variants }: Scores, report: Report): number[] | undefined {
  if (!variants.every(hasPlace)) return undefined;
  const ranks = new Map<string, number>();
  const chroms = new Uint32Array(variants.length);
  variants.forEach(({ chrom }, row) => {
    if (chrom === variants[row - 1]?.chrom) chroms[row] = chroms[row - 1]!;
    else ranks.set(chromKey(chrom), (chroms[row] = ranks.get(chromKey(chrom)) ?? ranks.size));
  });
  const compare = (one: number, other: number): number =>
    chroms[one]! - chroms[other]! || variants[one]!.pos - variants[other]!.pos;
  if (variants.every((_, row) => row === 0 || compare(row - 1, row) <= 0)) return undefined;

  const order = [...variants.keys()].sort(compare);
  const seen = new Map<string, number>();
  order.forEach((row, at) => {
    if (at > 0 && compare(order[at - 1]!, row) !== 0) seen.clear();
    const variant = variants[row]!;
    // Rows that stand together are a panel's own copies, each of which counts in the scores.
    const earlier = seen.get(nameOf(variant)) ?? at;
    if (row - order[earlier]! > at - earlier) {
      const cause = `${describeVariant(variant)} comes twice, as when files overlap`;
      throw new DataError(`${cause}; give each variant once`, { file });
    }
    seen.set(nameOf(variant), at);
  });
  report.note(`${file}: it is not sorted by position; the jackknife's blocks follow the genome`);
  return order;
}

function nameOf({ id, a1, a2 }: Site): string {
  return `${id} ${a1} ${a2}`;
}
