// A fault anywhere in a pipe must end its last stage with status 1 and leave no output, without pipefail.
import { readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
const TO_STORE = "ld-compute --window-kb 200 --rows | ld-zarr write out/ld.zarr";
const CHUNK = "copy.zarr/chr_1/matrix/data/0";
/** Kills a command once its reader has let the pipe fill up. */
const killed = (command) => `{ ${command} & sleep 1.5; kill -KILL $!; } | { sleep 2; cat; }`;

beforeAll(async () => {
  await box.ok(`
    geno-sim --samples 400 --variants 12000 -o cohort
    vcf2bed cohort.bed --to vcf -o cohort.vcf
    vcf2bed cohort.bed --to vcf -o cohort.vcf.gz
    vcf2bed cohort.bed > cohort.stream
    ld-compute cohort.bed --window-kb 200 -o ld.zarr
    head -c -1 cohort.bed > short.bed; cp cohort.bim short.bim; cp cohort.fam short.fam
    awk 'NR == 11000 { sub(/\\t[^\\t]*$/, "") } 1' cohort.vcf > ragged.vcf
  `);
  // Whole BGZF blocks, each of which gives its size at byte 16.
  const bgzf = box.bytes("cohort.vcf.gz");
  let boundary = 0;
  while (boundary < bgzf.length * 0.9) boundary += bgzf.readUInt16LE(boundary + 16) + 1;
  box.write("cut.vcf.gz", bgzf.subarray(0, boundary));
});

test.each([
  ["a .vcf.gz cut at a block boundary", `vcf2bed cut.vcf.gz | ${TO_STORE}`, /cut\.vcf\.gz.*BGZF end block is missing/],
  ["the same, to .bed", "vcf2bed cut.vcf.gz -o out/x", /BGZF end block is missing/],
  ["a short .bed", `vcf2bed short.bed | ${TO_STORE}`, /short\.bed.*bytes/],
  ["a row with too few samples", `vcf2bed ragged.vcf | ${TO_STORE}`, /ragged\.vcf, line 11000: .*399/],
  ["the same, through VCF", "vcf2bed ragged.vcf --to vcf | vcf2bed -o out/x", /line 11000[^]*standard input/],
  [
    "the same, through pairs",
    "cat ragged.vcf | ld-compute --window 20 | ld-score -o out/s.tsv",
    /line 11000[^]*cut short/,
  ],
  ["the same, through awk", "cat ragged.vcf | ld-compute --window 20 | awk 1 | ld-zarr write out/ld.zarr", /cut short/],
  [
    "the same, through NDJSON",
    "cat ragged.vcf | ld-compute --window 20 --format ndjson | ld-score -o out/s",
    /cut short/,
  ],
  ["a genotype stream without its end", `head -n -1 cohort.stream | ${TO_STORE}`, /ld-compute: error: .*##end/],
  ["a row stream without its end", "ld-zarr read ld.zarr --rows | head -n -1 | ld-score -o out/s.tsv", /##end/],
  [
    "an upstream stage that never started",
    `vcf2bed absent.vcf | ${TO_STORE}`,
    /absent\.vcf[^]*standard input is empty/,
  ],
  ["a killed writer of genotypes", `${killed("vcf2bed cohort.vcf")} | ${TO_STORE}`, /##end|is empty/],
  [
    "a killed writer of rows",
    `${killed("ld-compute cohort.bed --rows")} | ld-zarr write out/ld.zarr`,
    /##end|is empty/,
  ],
  ["a killed writer of pairs", `${killed("ld-compute cohort.bed")} | ld-score -o out/s.tsv`, /cut short|is empty/],
  ["a store with a chunk missing", `rm ${CHUNK}; ld-score copy.zarr -o out/s.tsv`, /data\/0.*missing|missing.*data\/0/],
  [
    "a store with a chunk altered",
    `printf x | dd of=${CHUNK} bs=1 seek=999 conv=notrunc; ld-score copy.zarr -o out/s.tsv`,
    /checksum/,
  ],
  ["the same, upstream", `echo >> ${CHUNK}; ld-zarr read copy.zarr --rows | ld-zarr write out/ld.zarr`, /checksum/],
  ["a full disk under standard output", "ld-score ld.zarr --dropped out/d.tsv > /dev/full", /no space left/],
  ["a file size limit under a .bed", "ulimit -f 100; vcf2bed cohort.vcf -o out/x", /x\.b(ed|im): the file is larger/],
  ["a file size limit under a table", "ulimit -f 100; ld-compute cohort.bed -o out/p.tsv.gz", /the file is larger/],
  ["a file size limit under a store", `ulimit -f 20; vcf2bed cohort.bed | ${TO_STORE}`, /the file is larger/],
])("%s", async (_, line, cause) => {
  await box.ok("rm -rf out copy.zarr; mkdir out; cp -r ld.zarr copy.zarr");
  const { status, stderr } = await box.run(line);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at |fault in ldpipe/m);
  expect(status).toBe(1);
  expect(readdirSync(box.path("out"))).toEqual([]);
});
