import { parseRegion } from "@ldpipe/genome";
import { describe, expect, test } from "vitest";
import { ALL, study, vcf, vcfAt } from "../test/genotypes.ts";
import { samplesHash, unrelatedSample } from "./samples.ts";

const SORTED = { sorted: true };

/** The same variants in each format. */
async function inEachFormat(text, others = {}) {
  const files = study({ "x.vcf": text, ...others });
  await files.convert("x.vcf", "x.bed");
  await files.convert("x.vcf", "x.tsv");
  return files;
}

describe.each(["x.vcf", "x.bed", "x.tsv"])("selecting from %s", (name) => {
  const TEXT = vcfAt(["chr1:10", "chr1:20", "chr1:30", "chr1:40", "chrX:20"]);
  const select = async (options, others) => (await inEachFormat(TEXT, others)).read(name, options);

  test("a region includes both ends, and the rest is counted", async () => {
    expect(await select({ region: parseRegion("1:20-30") })).toMatchObject({
      ids: ["v1", "v2"],
      calls: ["1", "2"],
      summary: "1 sample read, 1 kept; 5 variants read, 2 kept, 3 dropped (3 outside_region)",
    });
    expect((await select({ region: parseRegion("23") })).ids).toEqual(["v4"]);
  });

  test("lists extract and exclude", async () => {
    const lists = { take: "v0\nv2\nv3\n", leave: "chrom\tpos\n1\t30\n" };
    expect(await select({ extract: "take", exclude: "leave" }, lists)).toMatchObject({
      calls: ["0", "."],
      dropped: ["v1 not_extracted", "v2 excluded", "v4 not_extracted"],
    });
  });

  test("chromosomes are renamed before anything else", async () => {
    const { rows } = await select({ chromMap: "map", region: parseRegion("Z") }, { map: "X Z\n" });
    expect(rows).toMatchObject([{ chrom: "Z", id: "v4" }]);
  });

  test("a selection of nothing is an error that shows both sides", async () => {
    await expect(select({ region: parseRegion("7") })).rejects.toThrow(
      "no variant lies in --region 7; the data's chromosomes are chr1, chrX",
    );
    await expect(select({ region: parseRegion("1:50-60") })).rejects.toThrow("variants lie from 10 to 40");
    await expect(select({ extract: "list" }, { list: "rs1\n" })).rejects.toThrow("not found, such as rs1");
    await expect(select({ exclude: "list" }, { list: "v0\nv1\nv2\nv3\nv4\n" })).rejects.toThrow(
      "none of its 5 variants",
    );
  });
});

describe("sample lists", () => {
  const TEXT = vcf("a b 007 d e", ["1 10 v A G . . . GT 0/0 0|1 1/1 ./. 1|0"]);
  const keep = (list, options = { keep: "list" }) => study({ "x.vcf": TEXT, list }).read("x.vcf", options, ALL);

  test.each([
    "e\nb\n007\n",
    "b b\n007 007\ne e\n",
    "0 b\nfamily 007\n0 e\n",
    "#FID\tIID\tSEX\n0\tb\t1\n0\t007\t2\n0\te\t1\n",
    "Samples for May\r\n\r\npheno,IID\r\n1,b\r\n2,007\r\n3,e\r\n",
    "b,EUR\n007,AFR\ne,EUR\n",
    "b, 007, e\n",
    '{"fid":"b","iid":"b"}\n{"fid":"007","iid":"007"}\n{"fid":"e","iid":"e"}\n',
    "fid_a\tiid_a\tfid_b\tiid_b\nb\tb\te\te\nb\tb\t007\t007\n",
  ])("%j keeps three samples in the file's order", async (list) => {
    expect(await keep(list)).toMatchObject({
      samples: ["b", "007", "e"],
      calls: ["S2F"],
      dropped: ["a not_kept", "d not_kept"],
      warnings: [],
    });
  });

  test("samples that are not found are told of", async () => {
    expect((await keep("a\n7\n", { remove: "list" })).warnings).toEqual([
      "list: 1 of 2 listed samples not found (7); the genotypes have a, b, 007 and 2 more",
    ]);
    await expect(keep("x\ny\n")).rejects.toThrow("2 of 2 listed samples not found (x, y); the genotypes have a, b");
    await expect(keep("a\nb\n007\nd\ne\n", { remove: "list" })).rejects.toThrow("it removes every sample");
  });

  test("families tell samples apart", async () => {
    const fam = "f 1 0 0 0 -9\ng 1 0 0 0 -9\ng 2 0 0 0 -9\nh 3 0 0 0 -9\nh 4 0 0 0 -9\n";
    const files = await inEachFormat(TEXT, { pair: "g 1\nh 2\n", bare: "1\n" });
    files.write("x.fam", fam);
    expect((await files.read("x.bed", { keep: "pair" })).calls).toEqual(["1"]);
    await expect(files.read("x.bed", { keep: "bare" })).rejects.toThrow('line 1: "1" names more than one sample');
    await files.convert("x.bed", "y.vcf");
    expect((await files.read("y.vcf")).samples).toEqual(["f_1", "g_1", "g_2", "h_3", "h_4"]);
  });
});

describe("several files", () => {
  const FIRST = vcf("a b c", ["1 10 v0 A G 5 . . GT 0/0 0|1 1/1"], ["##contig=<ID=1,length=99>"]);
  const second = (samples, cells) => vcf(samples, [`2 10 v1 A G . . . GT ${cells}`]);

  test.each(["x.vcf", "x.bed", "x.tsv"])("samples of %s are matched by ID", async (name) => {
    const files = await inEachFormat(second("c a b", "1/1 0/0 ./."), { "first.vcf": FIRST, out: "a\n" });
    const { calls, rows } = await files.read(["first.vcf", name], {}, ALL);
    expect(calls).toEqual(["0S2", "0.2"]);
    expect(rows.map(({ extra }) => extra[0])).toEqual(["5", "."]);
    expect((await files.read(["first.vcf", name], { remove: "out" })).calls).toEqual(["12", ".2"]);
  });

  test.each([
    ["a b", "0 0", "second.vcf: it lacks samples of first.vcf (c)"],
    ["a b c d", "0 0 0 0", "second.vcf: it has samples that first.vcf lacks (d)"],
  ])("other samples (%s) are refused", async (samples, cells, message) => {
    const files = study({ "first.vcf": FIRST, "second.vcf": second(samples, cells) });
    await expect(files.read(["first.vcf", "second.vcf"])).rejects.toThrow(message);
  });

  test("a chromosome that comes back in a later file is unsorted", async () => {
    const files = study({ a: vcfAt(["1:5"]), b: vcfAt(["2:5"]), c: vcfAt(["chr1:9"]) });
    await expect(files.read(["a", "b", "c"], {}, SORTED)).rejects.toThrow(
      "c, line 3: the variants are not sorted: chromosome chr1 comes back after chromosome 2",
    );
  });
});

describe("order", () => {
  const TEXT = vcfAt(["2:30", "2:10", "1:7", "chr2:10", "1:5"]);

  test.each(["x.vcf", "x.bed"])("%s is sorted on request, and equal positions keep their order", async (name) => {
    const files = await inEachFormat(TEXT);
    expect((await files.read(name)).ids).toEqual(["v0", "v1", "v2", "v3", "v4"]);
    expect(await files.read(name, {}, SORTED)).toMatchObject({
      ids: ["v1", "v3", "v0", "v4", "v2"],
      calls: ["1", ".", "0", "0", "2"],
      notes: [expect.stringContaining("is not sorted")],
    });
  });

  test("a stream is refused at its line", async () => {
    await expect((await inEachFormat(TEXT)).read("x.tsv", {}, SORTED)).rejects.toThrow(
      "x.tsv, line 5: the variants are not sorted: v1 (2:10) comes after position 30; pipe them through `vcf2bed --sort`",
    );
  });

  test("late disorder ends the first run on a VCF, and is sorted in a .bed", async () => {
    const files = await inEachFormat(vcfAt([...Array.from({ length: 60_000 }, (_, at) => `1:${at + 2}`), "1:1"]));
    await expect(files.read("x.vcf", {}, SORTED)).rejects.toThrow("x.vcf, line 60003: the variants are not sorted");
    const { rows } = await files.read("x.bed", {}, SORTED);
    expect(rows.findIndex(({ pos }, at) => pos !== at + 1)).toBe(-1);
    expect(rows.findIndex(({ id, calls }) => calls !== "012."[id.slice(1) % 4])).toBe(-1);
  });

  test("chromosomes that are renamed to one are sorted together", async () => {
    const files = await inEachFormat(vcfAt(["X:50", "XY:10"]), { map: "XY X\n" });
    expect((await files.read("x.bed", { chromMap: "map" }, SORTED)).ids).toEqual(["v1", "v0"]);
  });
});

test("the hash of samples is that of their sorted IDs", () => {
  // printf 'a\nb' | sha256sum
  expect(samplesHash(["b", "a"].map(unrelatedSample))).toBe(
    "7e18f737311b2dc3b2f269dd78396b0351f14fb66efa879f768cb23181883c78",
  );
});
