import { beforeAll, describe, expect, test } from "vitest";
import { expectFailure } from "../support/failure.ts";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();
const COMPUTE = "ld-compute g.bed --window-kb 30";
let variants;

beforeAll(async () => {
  variants = parseTable(
    await box.ok(`
      geno-sim --samples 100 --variants 600 --chroms 3 --missing-rate 0.02 --min-maf 0.02 -o g
      ${COMPUTE} -o ld.zarr; ld-zarr variants ld.zarr`),
  );
});

const infoOf = async (store) => JSON.parse(await box.ok(`ld-zarr info ${store}`));
const idsOf = (list) => list.map(({ id }) => id).join("\n");

describe("subset", () => {
  test("gives the very store that the genotypes would", async () => {
    box.write(
      "common.txt",
      idsOf(variants.filter(({ af, pos }) => af >= 0.1 && af <= 0.9 && (pos <= 50_000 || pos > 90_000))),
    );
    box.write("out.bed", "track name=x\nchr2\t50000\t70000\n2\t60000\t90000\n");
    await box.ok(`
      ld-zarr subset ld.zarr --region 2 --maf 0.1 --exclude-regions out.bed --window-kb 10 --window 6 -o part.zarr
      ld-compute g.bed --region 2 --extract common.txt --window-kb 10 --window 6 -o direct.zarr
      diff -r part.zarr direct.zarr`);
  });

  test("takes both ends of a region, unless the file is a .bed", async () => {
    const [first, , last] = variants.slice(10);
    box.write("ends.txt", `chrom,start,end\r\n1,${first.pos},${last.pos}\r\n`);
    box.write("ends.bed", `1\t${first.pos}\t${last.pos}\n`);
    const dropped = async (file) =>
      parseTable(await box.ok(`ld-zarr subset ld.zarr --exclude-regions ${file} -o ${file}.zarr --dropped -`));
    expect(idsOf(await dropped("ends.txt"))).toBe(idsOf(variants.slice(10, 13)));
    expect(idsOf(await dropped("ends.bed"))).toBe(idsOf(variants.slice(11, 13)));
  });
});

describe("convert", () => {
  test("there and back through a zip of Zarr v3 gives the same bytes", async () => {
    await box.ok(`
      ld-zarr convert ld.zarr --zarr-format 3 --codec gzip -o v3.zip; ld-zarr validate v3.zip
      ld-zarr convert v3.zip -o back.zarr; diff -r ld.zarr back.zarr`);
    expect((await infoOf("v3.zip")).subgroups[0]).toMatchObject({
      zarr_format: 3,
      compressor: [{ name: "bytes" }, { name: "gzip" }],
    });
  });

  test("to int8 rounds r, and a zip of one chromosome has its group at the top", async () => {
    await box.ok("ld-zarr convert ld.zarr/chr_3 --dtype int8 -o chr_3.zip");
    expect((await infoOf("chr_3.zip")).subgroups[0].path).toBe("chr_3.zip");
    const rOf = async (store) =>
      parseTable(await box.ok(`ld-zarr read ${store} --columns r`)).map(({ r }) => Number(r));
    const fine = await rOf("ld.zarr/chr_3");
    expect(Math.max(...(await rOf("chr_3.zip")).map((r, at) => Math.abs(r - fine[at])))).toBeLessThan(0.5 / 127 + 1e-6);
    expectFailure(await box.run("ld-zarr convert ld.zarr -o chr_3.zip"), /already holds a store; give --force/);
    await box.ok("ld-zarr convert ld.zarr -o chr_3.zip --force");
  });

  test("sets attributes and columns, which later copies keep", async () => {
    const [first, second] = variants;
    box.write(
      "notes.tsv",
      `id\ta1\ta2\tgene\tinfo\taf\n${second.id}\t${second.a2}\t${second.a1}\tÄPOE\t0.123456789\t0.25\n`,
    );
    await box.ok(`
      ld-zarr convert ld.zarr --add-columns notes.tsv --build hg19 -o noted.zarr \\
        --attribute 'Ancestry=EUR, AFR,Release=1.10,Sizes=[1,2],Spectral properties={},Gone=1'
      ld-zarr convert noted.zarr --attribute Gone= -o less.zarr
      ld-zarr subset less.zarr --region 1:1-${second.pos} -o two.zarr`);
    const { build, subgroups } = await infoOf("two.zarr");
    expect([build, subgroups[0].attributes]).toEqual([
      "hg19",
      { Ancestry: "EUR, AFR", Release: "1.10", Sizes: [1, 2] },
    ]);
    expect(parseTable(await box.ok("ld-zarr variants two.zarr"))).toMatchObject([
      { id: first.id, af: first.af, gene: "NA", info: "NA" },
      { id: second.id, af: "0.75", gene: "ÄPOE", info: "0.123456789" },
    ]);
  });
});

test("merge joins chromosomes, in any order, into the store of a single run", async () => {
  await box.ok(`
    for chrom in 1 2 3; do ${COMPUTE} --region $chrom -o c$chrom.zarr; done
    ld-zarr merge c3.zarr c1.zarr c2.zarr -o all.zarr; diff -r ld.zarr all.zarr`);
});

test.each([
  [
    `${COMPUTE} --region 2 --keep <(head -99 g.fam) -o few.zarr; ld-zarr merge ld.zarr/chr_1 few.zarr`,
    /sample_size: 100 and 99/,
    1,
  ],
  [
    `vcf2bed g.bed --region 2 | sed 's/^##sample=[^\\t]*\\t/&x/' | ld-compute --window-kb 30 -o x.zarr; ld-zarr merge ld.zarr/chr_1 x.zarr`,
    /come from different samples/,
    1,
  ],
  ["ld-zarr subset ld.zarr --window-kb 31", /31 kb is wider/, 1],
  [
    "ld-compute g.bed --window 5 --rows | ld-zarr write five.zarr; ld-zarr subset five.zarr --maf 0.3 --window 5",
    /window of 5 variants was counted before some variants were left out/,
    1,
  ],
  ["tar czf ld.tar.gz ld.zarr; ld-zarr convert ld.tar.gz", /if it is an archive of one, unpack it/, 1],
  ["ld-zarr subset ld.zarr --exclude-regions long-range-ld", /names no genome build; give --build/, 1],
  ["ld-zarr subset ld.zarr --exclude-regions <(echo 1 20 10)", /line 1: expected a chromosome, a start and an end/, 1],
  ["ld-zarr subset ld.zarr --exclude g.bim", /none of its 600 variants is left/, 1],
  ["ld-zarr convert ld.zarr --sample-size 5", /its sample size is 100/, 1],
  ["ld-zarr convert ld.zarr --attribute Chromosome=5", /follows from the store/, 2],
  ["ld-zarr convert ld.zarr --add-columns <(printf 'id,../up\\nv1,1\\n')", /cannot have a column "..\/up"/, 1],
  ["ld-zarr convert ld.zarr --add-columns <(printf 'id;x\\nv1;n/a\\nv2;1,109.5\\n')", /line 3: x is "1,109.5"/, 1],
])("`%s` fails, and makes nothing", async (line, message, status) => {
  expectFailure(await box.run(`${line} -o none.zarr`), message, status);
  expect(box.exists("none.zarr")).toBe(false);
});

test("a store is not its own output, and a zip of other things is never replaced", async () => {
  expectFailure(await box.run("ld-zarr convert ld.zarr -o ld.zarr/ --force"), /both an input and an output/, 2);
  expectFailure(await box.run("echo mine > mine.zip; ld-zarr convert ld.zarr -o mine.zip --force"), /never replaced/);
  expect(box.read("mine.zip")).toBe("mine\n");
});

test("a new store neither destroys an input nor changes a part of another store", async () => {
  await box.ok("cp -r ld.zarr old.zarr; mkdir panel; cp -r ld.zarr/chr_[12] panel; ln -s old.zarr/chr_1 link");
  for (const [line, message, status] of [
    ["ld.zarr/chr_1 -o link", /link lies inside a store/, 1],
    ["ld.zarr/chr_1 -o old.zarr/more.zip", /lies inside a store/, 1],
    ["panel/chr_1 -o panel", /panel holds the input panel\/chr_1/, 2],
    ["panel -o panel/chr_1", /panel\/chr_1 is a part of the input panel/, 2],
  ]) {
    expectFailure(await box.run(`ld-zarr subset ${line} --maf 0.2 --force`), message, status);
  }
  await box.ok("diff -r ld.zarr old.zarr; diff -r ld.zarr/chr_1 panel/chr_1; diff -r ld.zarr/chr_2 panel/chr_2");
});

describe("read by ID and by pair", () => {
  let pairs;
  beforeAll(async () => void (pairs = parseTable(await box.ok("ld-zarr read ld.zarr"))));
  const read = async (flags) => parseTable(await box.ok(`ld-zarr read ld.zarr ${flags}`));

  test("--id gives every pair of those variants", async () => {
    const ids = [variants[450].id, variants[7].id];
    expect(await read(`--id ${ids}`)).toEqual(
      pairs.filter(({ id_a, id_b }) => ids.includes(id_a) || ids.includes(id_b)),
    );
  });

  test("--pair and --pairs take either order, by ID or by position", async () => {
    const asked = [pairs[3], pairs[4], pairs.at(-50)];
    expect(await read(`--pair ${asked[2].id_b},${asked[2].id_a}`)).toEqual([asked[2]]);
    box.write(
      "asked.csv",
      `chrom_a,pos_a,chrom_b,pos_b\n${asked.map((pair) => [pair.chrom_b, pair.pos_b, pair.chrom_a, pair.pos_a]).join("\n")}`,
    );
    expect(await read("--pairs asked.csv")).toEqual(asked);
  });

  test("a pair that was never computed is not passed off as 0", async () => {
    const far = `${variants[0].id},${variants[150].id}`;
    expectFailure(await box.run(`ld-zarr read ld.zarr --pair ${far}`), /no r for 1 of 1 pair.*outside the window/);
    box.write("mixed.txt", `${far}\n${pairs[0].id_a},nothing\n${pairs[0].id_a},${pairs[0].id_b}\n`);
    const { stdout, stderr } = await box.run("ld-zarr read ld.zarr --pairs mixed.txt");
    expect(parseTable(stdout)).toEqual([pairs[0]]);
    expect(stderr).toMatch(/warning: mixed.txt: there is no r for 2 of 3 pairs[^]*1 not_stored, 1 absent_variant/);
  });
});
