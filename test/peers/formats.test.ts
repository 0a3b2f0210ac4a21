import { beforeAll, describe, expect, test } from "vitest";
import { parseRegion } from "../../packages/libs/genome/src/index.ts";
import { openGenotypes } from "../../packages/libs/genotypes/src/index.ts";
import { rowsOf } from "../../packages/libs/genotypes/test/genotypes.ts";
import { Job, Report } from "../../packages/libs/io/src/index.ts";
import { sandbox, shared } from "../support/shell.ts";

const box = sandbox();
const PLINK = "plink2 --silent --threads 1 --memory 640";
const NEEDS = { phase: true, dosages: true };
const CINECA = shared("data/scores/cineca_synthetic_subset.vcf.gz");

async function read(path, options = {}, needs = NEEDS) {
  const warnings = [];
  const job = new Job(2, new Report({ warn: (message) => warnings.push(message) }));
  return job.run(async () => {
    const source = await openGenotypes(job, [path.startsWith("/") ? path : box.path(path)], options, needs);
    return { header: source.header, rows: await rowsOf(source), warnings, summary: job.report.summary() };
  });
}

/** PLINK's own export of what `input` gives it, read by none of our code. */
async function exported(input) {
  await box.ok(`${PLINK} ${input} --export vcf vcf-dosage=DS-force --out peer`);
  const records = box.read("peer.vcf").match(/^[^#].*/gm);
  return records.map((line) => {
    const [chrom, pos, id, a2, a1, , , , , ...cells] = line.split("\t");
    const calls = cells.map((cell) => {
      const [gt] = cell.split(":");
      return gt[0] === "." ? "." : ({ "1|0": "F", "0|1": "S" }[gt] ?? Number(gt[0]) + Number(gt.at(-1)));
    });
    const dosages = cells.map((cell) => {
      const [gt, ds = "."] = cell.split(":");
      return ds === "." ? 0xffff : Math.round(ds * (gt.length === 1 ? 32768 : 16384));
    });
    return { chrom, pos: Number(pos), id, a1, a2, cm: 0, calls: calls.join(""), dosages };
  });
}

/** PLINK rounds some dosages of few bits to the other neighbour, 1/16384 away. */
function expectSame(rows, expected) {
  const withoutDosages = (all) => all.map((row) => ({ ...row, dosages: undefined }));
  expect(withoutDosages(rows)).toEqual(withoutDosages(expected));
  const gaps = rows.map(({ dosages }, at) =>
    Math.max(...dosages.map((own, sample) => Math.abs(own - expected[at].dosages[sample]))),
  );
  expect(Math.max(...gaps)).toBeLessThanOrEqual(1);
}

beforeAll(() =>
  box.ok(`
    ${PLINK} --dummy 77 40 0.1 acgt dosage-freq=0.5 --seed 1 --out unphased
    ${PLINK} --dummy 77 40 0.1 acgt dosage-freq=0.5 phase-freq=0.9 --seed 2 --out phased
    awk -v OFS='\\t' 'NR > 1 { $2 = 1 + NR % 2 } 1' unphased.psam > sexed.psam
    sed 's/^1\\t/X\\t/' unphased.pvar > sexed.pvar; cp unphased.pgen sexed.pgen`),
);

describe("BGEN is read as PLINK 2 reads it", () => {
  test.each(["example_3chr", "example_3chr_zstd"])("%s", async (name) => {
    const [path, bgenSample] = [`${name}.bgen`, "example_3chr.sample"].map((file) =>
      shared(`data/formats/bgen/${file}`),
    );
    const { rows, header } = await read(path, { bgenRef: "last", bgenSample });
    expectSame(rows, await exported(`--bgen '${path}' ref-last --sample '${bgenSample}'`));
    expect(header.samples[1]).toMatchObject({ fid: "2", iid: "2", phenotype: "0.553949" });
  });

  // With ref-first, Debian's PLINK 2 swaps the haplotypes of a phased file; the next test covers that.
  test.each([
    ["unphased", "bgen-1.1", "last"],
    ["unphased", "bgen-1.1 ref-first", "first"],
    ["unphased", "bgen-1.2 bits=8 ref-first", "first"],
    ["unphased", "bgen-1.2 bits=1", "last"],
    ["unphased", "bgen-1.3", "last"],
    ["unphased", "bgen-1.3 bits=11", "first"],
    ["phased", "bgen-1.2 bits=8", "last"],
    ["phased", "bgen-1.3 bits=16", "last"],
    ["phased", "bgen-1.3 bits=5", "last"],
    ["sexed", "bgen-1.2 bits=8", "last"],
  ])("%s genotypes as %s, with ref-%s", async (study, format, bgenRef) => {
    await box.ok(`${PLINK} --pfile ${study} --export ${format} --out x`);
    for (const hardCallThreshold of [undefined, 0.3]) {
      const flag = hardCallThreshold ? `--hard-call-threshold ${hardCallThreshold}` : "";
      const { rows, warnings } = await read("x.bgen", { bgenRef, hardCallThreshold });
      expectSame(rows, await exported(`--bgen x.bgen ref-${bgenRef} --sample x.sample ${flag}`));
      expect(warnings).toEqual([]);
    }
  });

  test("a phased file with the reference first has the haplotypes that it was made from", async () => {
    await box.ok(`${PLINK} --pfile phased --export bgen-1.2 ref-first --out x`);
    expectSame((await read("x.bgen", { bgenRef: "first" })).rows, await exported("--pfile phased"));
  });
});

describe("dosages of a VCF or BCF are read as PLINK 2 reads them", () => {
  test.each([
    ["phased", "DS", "DS"],
    ["phased", "DS-force", "DS"],
    ["phased", "DS-only", "DS"],
    ["phased", "HDS", "DS"],
    ["unphased", "GP", "GP"],
    ["sexed", "DS", "DS"],
    ["sexed", "GP", "GP"],
  ])("%s genotypes with vcf-dosage=%s", async (study, written, field) => {
    await box.ok(`for to in vcf bcf; do ${PLINK} --pfile ${study} --export $to vcf-dosage=${written} --out x; done`);
    // In a BCF, Debian's PLINK 2 writes a haploid sample's probabilities in the wrong order.
    if (study === "sexed" && field === "GP") await box.ok("bcftools view -Ob -o x.bcf x.vcf");
    const expected = await exported(`--vcf x.vcf dosage=${field} --psam ${study}.psam --hard-call-threshold 0.2`);
    for (const name of ["x.vcf", "x.bcf"]) expectSame((await read(name, { hardCallThreshold: 0.2 })).rows, expected);
  });
});

describe("a BCF is read as the VCF that bcftools makes of it", () => {
  const ALL = { ...NEEDS, annotations: true };
  const folder = shared("data/formats/vcf-spec");
  const definition = (kind, key) => key.replace(/(.*):(.*):(.*)/, `##${kind}=<ID=$1,Number=$2,Type=$3,Description="">`);

  test("the VCF specification's files that can be one", async () => {
    const declared = [
      ...["0", "1"].map((name) => `##contig=<ID=${name}>`),
      ...["AC:A:Integer", "AN:1:Integer", "AF:A:Float"].map((key) => definition("INFO", key)),
      ...["GT:1:String", "DS:A:Float", "GL:G:Float", "PL:G:Integer"].map((key) => definition("FORMAT", key)),
    ];
    box.write("declared", `${declared.join("\n")}\n`);
    const made = await box.ok(`
      n=0
      for file in $(grep -rlP '^#CHROM.*\\tFORMAT\\t' --include '*.vcf' '${folder}'); do
        n=$((n + 1))
        sed '1r declared' "$file" > declared.vcf
        if bcftools view -Ob -o s$n.bcf declared.vcf && bcftools view -o s$n.vcf s$n.bcf && grep -qv '^#' s$n.vcf; then echo s$n; fi
      done`);
    const names = made.trim().split("\n");
    expect(names.length).toBeGreaterThanOrEqual(20);
    for (const name of names) {
      const [ours, expected] = [
        await read(`${name}.bcf`, { polyploid: "missing" }, ALL),
        await read(`${name}.vcf`, { polyploid: "missing" }, ALL),
      ];
      expect(ours.rows, name).toEqual(expected.rows);
      expect(ours.header.contigs).toEqual(expected.header.contigs);
      expect(ours.header.otherLines.join()).not.toContain("IDX=");
    }
  });

  test("a real cohort, in every compression and through a pipe", async () => {
    await box.ok(`
      ${PLINK} --vcf '${CINECA}' --make-bed --out cineca
      vcf2bed '${CINECA}' -o text; cmp text.bed cineca.bed
      bcftools view -Ob -o c.bcf '${CINECA}'; vcf2bed c.bcf -o packed; cmp packed.bed cineca.bed; cmp packed.bim cineca.bim
      bcftools view -Ou c.bcf | LDPIPE_KERNEL=wasm vcf2bed -o piped; cmp piped.bed cineca.bed`);
    expect(box.bytes("piped.bed").length).toBeGreaterThan(400_000);
  });
});

describe("indexes", () => {
  beforeAll(() =>
    box.ok(`
      ${PLINK} --dummy 40 3000 acgt dosage-freq=0.3 --seed 3 --out long
      awk -v OFS='\\t' '!/^#/ { $1 = 1 + int($2 / 1000); $2 = 1 + $2 % 1000 * 500 } 1' long.pvar > moved.pvar
      ${PLINK} --pgen long.pgen --psam long.psam --pvar moved.pvar --export vcf vcf-dosage=DS --out long
      vcf2bed long.vcf -o ours.vcf.gz; tabix ours.vcf.gz
      # The header's contigs are in another order than the records', and one has none.
      sed 's/^##contig=<ID=1,.*/##contig=<ID=3>\\n##contig=<ID=9>\\n&/; /^##contig=<ID=3,/d' long.vcf | bcftools view -Ob -o long.bcf
      bcftools index long.bcf`),
  );

  test("tabix indexes our VCF, and PLINK 2 reads its dosages back", async () => {
    expect((await box.ok("tabix ours.vcf.gz 2:1000-2001 | cut -f 1,2,9")).trim().split("\n")).toEqual(
      [1001, 1501, 2001].map((pos) => `2\t${pos}\tGT:DS`),
    );
    await box.ok(`${PLINK} --vcf ours.vcf.gz dosage=DS --export vcf vcf-dosage=DS --out back`);
    expect(box.read("back.vcf").split("#CHROM")[1] === box.read("long.vcf").split("#CHROM")[1]).toBe(true);
  });

  test.each(["1:1-900", "2:300000-301000", "3", "3:499000-"])("a CSI leads to %s of a BCF", async (text) => {
    const { rows, warnings, summary } = await read("long.bcf", { region: parseRegion(text) }, {});
    const ids = await box.ok(`bcftools query -f '%ID\\n' -r ${text} long.bcf`);
    expect(rows.map(({ id }) => id)).toEqual(ids.trim().split("\n"));
    expect(warnings).toEqual([]);
    expect(Number(/([\d,]+) variants read/.exec(summary)[1].replace(",", ""))).toBeLessThan(rows.length + 300);
  });

  test("a stale CSI is not used", async () => {
    await box.ok("bcftools view -Ob -t ^1 -o other.bcf long.bcf; cp long.bcf.csi other.bcf.csi");
    const { rows, warnings } = await read("other.bcf", { region: parseRegion("3:1-501") }, {});
    expect(rows.length).toBe(2);
    expect(warnings).toEqual([expect.stringContaining("bcftools index -f")]);
  });
});

test("BGEN gives the same stream on every kernel and thread count, and through a pipe", async () => {
  for (const format of ["bgen-1.2 bits=8", "bgen-1.3"]) {
    await box.ok(`${PLINK} --pfile phased --export ${format} --out k`);
    const usual = await box.ok("vcf2bed k.bgen --threads 2");
    expect(await box.ok("cat k.bgen | LDPIPE_KERNEL=wasm vcf2bed --bgen-sample k.sample --threads 1")).toBe(usual);
  }
});

test.each(["plink1.9 --silent --bfile calls --recode transpose", `${PLINK} --bfile calls --export tped`])(
  "the .tped of `%s` has the calls of its .bed",
  async (line) => {
    await box.ok(`${PLINK} --pfile unphased --make-bed --out calls; ${line} --out t`);
    const oriented = (row) =>
      row.a1 > row.a2
        ? row
        : { ...row, a1: row.a2, a2: row.a1, calls: row.calls.replace(/[02]/g, (copies) => 2 - copies) };
    const [text, bed] = [await read("t.tped", {}, {}), await read("calls.bed", {}, {})];
    expect(text.rows.map(({ id, calls }) => [id, calls])).toEqual(
      bed.rows.map(oriented).map(({ id, calls }) => [id, calls]),
    );
    expect(text.header.samples).toEqual(bed.header.samples);
  },
);
