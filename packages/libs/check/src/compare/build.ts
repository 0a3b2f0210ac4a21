// What files say of their genome build, apart from their variants.
import { chromKey } from "@ldpipe/genome";
import type { Census } from "../read/census.ts";
import type { Reference, Subject } from "./reference.ts";

const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(hg18|b36|ncbi36)$/i, "NCBI36"],
  [/^(hg19|b37|hs37d5|grch37)$/i, "GRCh37"],
  [/^(hg38|b38|grch38)$/i, "GRCh38"],
  [/^(mm10|grcm38)$/i, "GRCm38"],
  [/^(mm39|grcm39)$/i, "GRCm39"],
];

/** Undefined for a name that is not known, since two such may mean one build. */
function usualName(build = ""): string | undefined {
  const bare = build.replace(/\.p\d+$/, "");
  return SYNONYMS.find(([names]) => names.test(bare))?.[1] ?? (/^GRC[a-z]\d+$/.test(bare) ? bare : undefined);
}

/** The build that the comments at the top of a file name, if they name just one. A harmonised score's comes first. */
export function namedBuild(head: string): string | undefined {
  const comments = /^(#.*\r?\n)*/.exec(head)![0];
  const text = /^#HmPOS_build=.*/im.exec(comments)?.[0] ?? comments;
  const names = new Set(text.match(/\b(GRC[a-z]\d+|hg\d\d|NCBI36)\b/g)?.flatMap((name) => usualName(name) ?? []));
  return names.size === 1 ? [...names][0] : undefined;
}

/** PLINK knows no chromosome's length, and gives the end of its last variant instead. */
export function hasMadeUpLengths(head: string): boolean {
  return /^##source=PLINK/m.test(head);
}

/** Shows such a length in a file that was converted since. */
export function endsAtLastVariant({ spans }: Census, chrom: string, length: number): boolean {
  const gap = length - (spans.get(chromKey(chrom))?.last ?? NaN);
  return gap === 0 || gap === 1;
}

/** How the builds that the two declare, or their chromosomes' lengths, show them to differ. */
export function declaredMismatch(
  { file, census }: Subject,
  reference: Reference,
  shared: ReadonlyMap<string, string>,
): string | undefined {
  const own = usualName(file.contents.build);
  const theirs = reference.files.map(({ contents }) => usualName(contents.build)).find(Boolean);
  if (own && theirs && own !== theirs) return `it names ${own}, but ${reference.name} names ${theirs}`;
  const theirLengths = new Map(reference.files.flatMap(({ contents }) => [...contents.lengths]));
  for (const [name, other] of shared) {
    // The mitochondrion has two sequences within one build.
    if (chromKey(name) === "MT") continue;
    const [length, theirLength] = [file.contents.lengths.get(name), theirLengths.get(other)];
    const [last, theirLast] = [census.spans.get(chromKey(name))?.last ?? 0, reference.spanOf(other)?.last ?? 0];
    if (length && theirLength && length !== theirLength)
      return `its chromosome ${name} is ${length} bp long, but ${theirLength} bp in ${reference.name}`;
    if (length && theirLast > length && last <= length)
      return `its chromosome ${name} is ${length} bp long, but ${reference.name} has a variant at ${theirLast}`;
    if (theirLength && last > theirLength && theirLast <= theirLength)
      return `it has a variant at ${name}:${last}, past the ${theirLength} bp of that chromosome in ${reference.name}`;
  }
  return undefined;
}
