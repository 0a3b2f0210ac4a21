import { chromKey } from "@ldpipe/genome";
import { callBytes, type GenotypeBatch, type GenotypeSource } from "@ldpipe/genotypes";
import type { Report } from "@ldpipe/io";

type Batch = Pick<GenotypeBatch, "variants" | "calls">;

const NAMED = new Set(["X", "Y", "MT"]);
/** PLINK's numbers for the human X, Y, pseudoautosomal region and MT. */
const [X, PSEUDOAUTOSOMAL, MT] = [23, 25, 26];

/**
 * Leaves out X, Y and MT, and counts them. 23, 24 and 26 stand for them, unless the data name X or go past 26. Until
 * that is known, their variants wait.
 */
export async function* autosomes(source: GenotypeSource, report: Report): AsyncGenerator<Batch> {
  const rowBytes = callBytes(source.header.samples.length);
  const rulesOutCodes = (key: string): boolean => key === "X" || Number(key) > MT;
  const drop = ({ variants }: Batch): void => variants.forEach((one) => report.drop("variant", "not_autosomal", one));
  let mayBeCodes = !source.header.contigs.some(({ name }) => rulesOutCodes(chromKey(name)));
  const waiting: [string, Batch][] = [];
  for await (const batch of source.batches()) {
    for (const [key, run] of chromosomeRuns(batch, rowBytes)) {
      if (rulesOutCodes(key)) {
        mayBeCodes = false;
        for (const [, held] of waiting.splice(0)) yield held;
      }
      if (NAMED.has(key)) drop(run);
      else if (!mayBeCodes || !(Number(key) >= X)) yield run;
      else waiting.push([key, { variants: run.variants, calls: Uint8Array.from(run.calls) }]);
    }
  }
  for (const [key, held] of waiting) {
    if (Number(key) === PSEUDOAUTOSOMAL) {
      yield held;
      continue;
    }
    report.note("chromosomes 23, 24 and 26 are taken for X, Y and MT, as in PLINK; --all-chroms keeps them");
    drop(held);
  }
}

function* chromosomeRuns({ variants, calls }: Batch, rowBytes: number): Generator<[key: string, Batch]> {
  for (let from = 0, to = 0; from < variants.length; from = to) {
    const { chrom } = variants[from]!;
    while (variants[to]?.chrom === chrom) to++;
    yield [
      chromKey(chrom),
      { variants: variants.slice(from, to), calls: calls.subarray(from * rowBytes, to * rowBytes) },
    ];
  }
}
