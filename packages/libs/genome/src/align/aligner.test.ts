import { Report } from "@ldpipe/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Aligner } from "./aligner.ts";

/** From `chrom pos id a1 a2 [af]`, with - for what is unknown. */
function site(text) {
  const [chrom, pos, id, a1, a2, af] = text.split(" ").map((cell) => (cell === "-" ? "" : cell));
  return { chrom, pos: pos ? Number(pos) : NaN, id: id || ".", a1, a2, af: af ? Number(af) : NaN };
}

/** Gives each row's fate: how it matched and with which variant, or why it was dropped. */
function align(rows, panel, options = {}) {
  const sites = rows.map(site);
  const fates = new Map();
  const warnings = [];
  const report = new Report({ warn: (text) => warnings.push(text), drop: (_, reason, row) => fates.set(row, reason) });
  const aligner = new Aligner(panel.map(site), { file: "rows", panelFile: "panel", unit: "row", ...options }, report);
  aligner.add(sites);
  const matches = aligner.finish();
  for (const { row, alleles, index } of matches) fates.set(row, `${alleles} ${index}`);
  return { fates: sites.map((row) => fates.get(row)), warnings, matches };
}

const many = (count, text) => Array.from({ length: count }, (_, at) => text.replaceAll("#", String(1000 + at)));
const ANCHOR = "9 1 anchor A G";
const fateOf = (row, ...panel) => align([row, ANCHOR], [...panel, ANCHOR]).fates[0];

describe("one row", () => {
  test.each([
    ["1 5 - A G", ["1 5 x A G"], "same 0"],
    ["chr01 5 y a g", ["1 5 x G A"], "swapped 0"],
    ["1 5 - T C", ["1 5 x A G"], "flipped 0"],
    ["1 5 - C T", ["1 5 x A G"], "flipped_swapped 0"],
    ["1 5 - A C", ["1 5 x A G"], "allele_mismatch"],
    ["2 5 - A G", ["1 5 x A G"], "not_in_panel"],
    ["1 6 x A G", ["1 5 x A G"], "position_mismatch"],
    ["- - x G A", ["1 5 x A G"], "swapped 0"],
    ["1 5 x G A", ["0 0 x A G"], "swapped 0"],
    ["- - x A G", ["1 5 x A G", "2 7 x A G"], "ambiguous_match"],
    ["23 5 - A G", ["X 5 x A G"], "same 0"],
    ["23 5 - A G", ["X 5 x A G", "23 9 y A G"], "not_in_panel"],
    ["1 5 - T G", ["1 5 x A C", "1 5 x G T"], "swapped 1"],
    ["1 3000000005 - A G", ["1 3000000005 x A G"], "same 0"],
    ["1 5 - ATT AT", ["1 5 x AT A"], "same 0"],
    ["1 4 - CAT CGT", ["1 5 x G A"], "swapped 0"],
    ["1 5 - A AT", ["1 5 x AT A"], "ambiguous_indel"],
    ["1 5 1:5 A AT", ["1 5 1:5 AT A"], "ambiguous_indel"],
    ["1 5 rs1 A AT", ["1 5 rs1 AT A"], "swapped 0"],
    ["1 5 - A AT", ["1 5 x AT A", "1 5 y A AT"], "same 1"],
    ["1 5 rs1 A AT", ["1 5 rs1 AT A", "1 5 rs2 A AT"], "swapped 0"],
    ["1 5 - G -", ["1 5 x A G"], "swapped 0"],
    ["1 5 - T -", ["1 5 x A G"], "allele_mismatch"],
    ["1 5 - G -", ["1 5 x A G", "1 5 y C G"], "ambiguous_match"],
    ["1 5 - G A", ["1 5 x 0 G"], "swapped 0"],
    ["1 5 - 0 1", ["1 5 x 1 0"], "swapped 0"],
    ["1 5 x A G", ["1 5 x - -"], "same 0"],
  ])("%s among %j is %s", (row, panel, fate) => expect(fateOf(row, ...panel)).toBe(fate));
});

describe("A/T and C/G variants", () => {
  const panel = ["1 5 x A T 0.1", ...many(20, "1 # - A G")];
  const mixed = [...many(20, "1 # - A G").slice(0, 10), ...many(20, "1 # - T C").slice(10)];
  test.each([
    ["one strand", "1 5 - T A", many(20, "1 # - G A"), "swapped 0"],
    ["opposite strands", "1 5 - A T", many(20, "1 # - T C"), "flipped_swapped 0"],
    ["mixed strands and like frequencies", "1 5 - A T 0.15", mixed, "same 0"],
    ["mixed strands and mirrored frequencies", "1 5 - A T 0.88", mixed, "flipped_swapped 0"],
    ["mixed strands, swapped and mirrored", "1 5 - T A 0.12", mixed, "flipped 0"],
    ["mixed strands and a frequency near a half", "1 5 - A T 0.45", mixed, "ambiguous_strand"],
    ["mixed strands and a frequency unlike either", "1 5 - A T 0.35", mixed, "ambiguous_strand"],
    ["mixed strands and no frequency", "1 5 - A T", mixed, "ambiguous_strand"],
    ["too few others", "1 5 - A T", many(3, "1 # - A G"), "ambiguous_strand"],
    [
      "single alleles, some of the other strand",
      "1 5 - A -",
      mixed.map((row) => row.replace(/.$/, "-")),
      "ambiguous_strand",
    ],
  ])("with %s", (_, row, others, fate) => expect(align([row, ...others], panel).fates[0]).toBe(fate));

  test("need no strand where no sign is used", () => {
    expect(align(["1 5 - A T"], panel, { unsigned: true }).fates).toEqual(["same 0"]);
  });
});

test("rows for one variant: the exact one wins, copies keep one, and rivals none", () => {
  const rows = ["1 5 - T C", "1 5 - G A", "1 6 - A G 0.1", "1 6 - A G 0.1", "1 7 - A G 0.1", "1 7 - A G 0.2"];
  const { fates } = align(rows, ["1 5 x A G", "1 6 y A G", "1 7 z A G"], { agree: (a, b) => a.af === b.af });
  expect(fates).toEqual([
    "allele_mismatch",
    "swapped 0",
    "same 1",
    "duplicate",
    "conflicting_duplicate",
    "conflicting_duplicate",
  ]);
});

test("another build is matched by ID, and a position that coincides misleads nothing", () => {
  const { fates, warnings } = align(
    ["1 20 a A G", "1 31 b A G", "1 41 c A G"],
    ["1 10 a G A", "1 20 b A G", "1 30 c A G"],
  );
  expect(fates).toEqual(["swapped 0", "same 1", "same 2"]);
  expect(warnings).toEqual([expect.stringContaining("the genome builds may differ")]);
});

test.each([
  ["NC_1 # - A G", /no row matches panel; its chromosome names \(NC_1\) are not the panel's \(1\)/],
  ["1 9# - A G", /builds may differ, or the panel may be sparser/],
  ["- - other# A G", /the IDs may differ/],
  ["1 # - 1 2", /the alleles differ/],
])("nothing matching, as with %s, is an error with its cause", (row, cause) => {
  expect(() => align(many(5, row), many(5, "1 # rs# A G"))).toThrow(cause);
});

test("under half matching, and mirrored frequencies, are warned of", () => {
  expect(align(many(5, "1 # - A G"), many(2, "1 # - A G")).warnings).toEqual([
    expect.stringContaining("only 2 of 5 rows"),
  ]);
  expect(align(many(30, "1 # - A G 0.8"), many(30, "1 # - A G 0.2")).warnings).toEqual([
    expect.stringContaining("mirror"),
  ]);
  expect(align(many(30, "1 # - G A 0.8"), many(30, "1 # - A G 0.2")).warnings).toEqual([]);
});

test("however rows are ordered, swapped and flipped, each is found with its sign", () => {
  const complement = (base) => "TGCA"["ACGT".indexOf(base)];
  const variant = fc.record({
    pair: fc.constantFrom("AC", "AG", "TC", "GT"),
    swap: fc.boolean(),
    flip: fc.boolean(),
    order: fc.nat(),
  });
  const property = fc.property(fc.array(variant, { minLength: 1, maxLength: 40 }), (variants) => {
    const panel = variants.map(({ pair }, at) => `${1 + (at % 3)} ${1 + (at >> 1)} - ${pair[0]} ${pair[1]}`);
    const rows = variants.map(({ pair, swap, flip, order }, at) => {
      const alleles = [...pair].map((base) => (flip ? complement(base) : base));
      return { order, text: `chr${panel[at].slice(0, -4)} ${(swap ? alleles.reverse() : alleles).join(" ")}` };
    });
    const { matches } = align(
      rows.sort((a, b) => a.order - b.order).map(({ text }) => text),
      panel,
    );
    expect(matches.map(({ swapped }) => swapped)).toEqual(variants.map(({ swap }) => swap));
  });
  fc.assert(property, { seed: 1 });
});
