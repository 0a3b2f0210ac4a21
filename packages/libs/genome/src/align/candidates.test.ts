import fc from "fast-check";
import { expect, test } from "vitest";
import { Candidates } from "./candidates.ts";
import { SiteIndex } from "./site-index.ts";
import { isPalindromic, isSnp } from "./site.ts";

const ALLELES = ["A", "C", "G", "T", "a", "t", "N", "AT", "CT", "0", "", "é"];
const allele = fc.oneof(fc.constantFrom("A", "G"), fc.constantFrom(...ALLELES));
const sites = fc.array(
  fc.record({
    chrom: fc.constantFrom("1", "chr1", "2", ""),
    pos: fc.nat(6),
    id: fc.constantFrom(".", "rs1", "rs2"),
    a1: allele,
    a2: allele,
  }),
  { minLength: 1 },
);

test("the short cut for plain SNPs gives what the whole search does", () => {
  const chroms = (list) => new Set(list.map(({ chrom }) => chrom).filter(Boolean));
  const property = fc.property(sites, sites, (panel, rows) => {
    const candidates = new Candidates(panel, new SiteIndex(panel), chroms(panel), chroms(rows));
    for (const row of [...rows, ...panel]) expect(candidates.best(row, false)).toEqual(candidates.search(row, false));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("SNPs and palindromes are told by their letters, in either case", () => {
  for (const a1 of ALLELES) {
    for (const a2 of ALLELES) {
      expect(isSnp({ a1, a2 })).toBe(/^[ACGT] [ACGT]$/i.test(`${a1} ${a2}`));
      expect(isPalindromic({ a1, a2 })).toBe(/^(A T|T A|C G|G C)$/i.test(`${a1} ${a2}`));
    }
  }
});
