// A name from a file stays text: it makes no path, no markup, no command and no control of the terminal.
import { DOMParser } from "linkedom";
import { beforeAll, expect, test } from "vitest";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();
const CHROMS = ["../../x", "..", "$(>made)"];
const MARKUP = `</text><script>alert(1)</script>&amp;'\`>made\``;
const files = async () => (await box.ok("find . -path ./in -prune -o -type f -print")).match(/.+/g);
const inside = (line) => box.ok(`mkdir -p a/b/out; cd a/b; ${line.replaceAll("IN/", "../../in/")}`);

beforeAll(async () => {
  await box.ok("mkdir in; geno-sim --samples 60 --variants 60 --chroms 3 --min-maf 0.2 -o in/sim");
  const samples = box.read("in/sim.fam").match(/^\S+/gm);
  const bySample = (header, cells) => [header, ...samples.map((id, at) => `${id}\t${cells(at)}`), ""].join("\n");
  const bim = box
    .read("in/sim.bim")
    .replace(/^(\d)\tsnp(\d+)/gm, (_, chrom, at) => `${CHROMS[chrom - 1]}\t${at}${MARKUP}`);
  box.write("in/sim.bim", bim);
  box.write(
    "in/genes.gff3",
    `${CHROMS[0]}\tx\tgene\t1\t9000\t.\t+\t.\tID=g;Name=${encodeURIComponent(MARKUP)}%09%0A\n`,
  );
  box.write(
    "in/pheno.tsv",
    bySample("iid\t../../up\t/root", (at) => `${at % 7}.5\t${at % 5}.5`),
  );
  box.write(
    "in/scores.tsv",
    bySample(`iid\tscore_${MARKUP}\tscore_b`, (at) => `${at % 11}\t${at % 3}`),
  );
  box.write(
    "in/groups.tsv",
    bySample("iid\tgroup", (at) => `${at % 2}${MARKUP}`),
  );
  await box.ok("gwas-assoc in/sim.bed --pheno in/pheno.tsv --pheno-name /root -o in/gwas.tsv");
});

test("a chromosome's name cannot write outside a store, and comes back as it was", async () => {
  // The first is large enough for a subgroup of its own, and the others share one.
  const large = `geno-sim --samples 60 --variants 5000 | awk -v OFS='\\t' '!/^#/ { $1 = "../../../y" } 1'`;
  const table = await inside(
    `${large} | ld-compute - IN/sim.bed --window 2 -o out/ld.zarr; ld-zarr variants out/ld.zarr`,
  );
  expect(box.exists("a/b/out/ld.zarr/chr_..%2F..%2F..%2Fy/.zgroup")).toBe(true);
  expect([...new Set(parseTable(table).map(({ chrom }) => chrom))]).toEqual(["../../../y", ...CHROMS]);
  expect(parseTable(table)[5000].id).toBe(`1${MARKUP}`);
  expect((await files()).filter((path) => !path.startsWith("./a/b/out/ld.zarr/"))).toEqual([]);
});

test("a phenotype's name cannot lead {pheno} out of its folder", async () => {
  await inside("rm -rf out/*; gwas-assoc IN/sim.bed --pheno IN/pheno.tsv -o 'out/{pheno}'");
  expect(await files()).toEqual([
    expect.stringMatching(/^\.\/a\/b\/out\/[^/]+$/),
    expect.stringMatching(/^\.\/a\/b\/out\/[^/]+$/),
  ]);
});

test.each([
  `ld-plot heatmap IN/sim.bed --region ${CHROMS[0]}:1-9000 --features IN/genes.gff3 -o`,
  `ld-plot locus IN/sim.bed --candidate ${CHROMS[0]}:3000 --features IN/genes.gff3 -o`,
  "ld-plot manhattan IN/gwas.tsv --threshold 0.9 -o",
  "prs-eval IN/scores.tsv --pheno IN/pheno.tsv --pheno-name /root --plot",
  "geno-pca IN/sim.bed --groups IN/groups.tsv --plot",
])("names are only text in the picture of %s", async (line) => {
  await inside(`${line} out/picture.svg`);
  const svg = new DOMParser().parseFromString(box.read("a/b/out/picture.svg"), "image/svg+xml");
  expect(svg.querySelectorAll("script")).toHaveLength(0);
  expect(Array.from(svg.querySelectorAll("text"), (text) => text.textContent).join()).toContain("</text><script>");
});

test("a tab or a newline in a gene's name cannot add a cell or a row", async () => {
  const line = `echo ${CHROMS[0]}:3000 | annot-overlap --no-ld --candidates - --features IN/genes.gff3`;
  expect(parseTable(await inside(line))).toMatchObject([
    { feature_name: expect.stringContaining(MARKUP), strand: "+" },
  ]);
});

test("a name cannot drive the terminal through a message, nor flood it", async () => {
  const input = `\x1b]0title\x07\x9b2J${"x".repeat(50_000)}\n`;
  const { status, stderr } = await box.run("vcf2bed in/sim.bed --keep -", { input });
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/\?]0title\?\?2Jx+ … x+\); the gen/) });
  expect(stderr.length).toBeLessThan(2000);
});
