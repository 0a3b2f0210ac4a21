import { Job, Report } from "@ldpipe/io";
import fc from "fast-check";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { readCovariates } from "./covariates.ts";
import { readPhenotypes } from "./phenotypes.ts";

const folder = mkdtempSync(join(tmpdir(), "ldpipe-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const SAMPLES = ["a", "b", "007", "d"].map((iid) => ({ fid: iid, iid }));

async function read(reader, texts, { samples = SAMPLES, name = "file.txt", ...options } = {}) {
  const said = { warnings: [], notes: [] };
  const job = new Job(
    1,
    new Report({ warn: (text) => said.warnings.push(text), note: (text) => said.notes.push(text) }),
  );
  const paths = texts.map((text, at) => {
    writeFileSync(join(folder, at + name), text);
    return join(folder, at + name);
  });
  const found = await job.run(() => reader(job, reader === readPhenotypes ? paths[0] : paths, samples, options));
  return { ...said, columns: found.map((column) => ({ ...column, values: [...column.values] })) };
}
const phenotypes = (text, options) => read(readPhenotypes, [text], options);
const covariates = (texts, options) => read(readCovariates, texts, options);
const column = (...cells) => `iid y\n${cells.map((cell, at) => `${SAMPLES[at].iid} ${cell}\n`).join("")}`;

describe("layouts", () => {
  test.each([
    ["PLINK 1", "FID IID Height\nd d 4.5\na a 1.5\nb b NA\n007 007 3\n"],
    ["PLINK 2", "#IID\tHeight\nd\t4.5\na\t1.5\nb\t-9\n007\t3\n"],
    ["an empty last cell", "fid\tiid\tHeight\nd\td\t4.5\na\ta\t1.5\n007\t007\t3\nb\tb\t\n"],
    ["R's write.csv", '"","IID","Height"\r\n"1","d",4.5\r\n"2","a",1.5\r\n"3","b",NA\r\n"4","007",3\r\n'],
    ["a spreadsheet", "\ufeffTrial of May;\n;\nSample ID;Height\nd;4.5\na;1.5\nb;#N/A\n007;3\n;\n"],
    ["the ID last", "Height,id\n4.5,d\n1.5,a\n,b\n3,007\n"],
    ["an unknown name for the ID", "Heights in the trial of 2024\neid Height\nd 4.5\na 1.5\nb .\n007 3\n"],
    ["a family of 0", "FID IID Height\n0 d 4.5\n0 a 1.5\n0 b nan\n0 007 3\n"],
    ["a row twice", "IID Height\nd 4.5\na 1.5\nd 4.50\n007 3\n"],
    ["a .psam", "#FID IID PAT MAT SEX Height\nd d 0 0 1 4.5\na a 0 0 2 1.5\n007 007 0 0 1 3\n"],
    [
      "NDJSON",
      '{"iid":"d","Height":4.5}\n{"iid":"a","Height":1.5}\n{"iid":"b","Height":null}\n{"iid":"007","Height":3}',
    ],
  ])("%s", async (_, text) => {
    expect(await phenotypes(text)).toMatchObject({
      warnings: [],
      columns: [{ name: "Height", type: "quantitative", values: [1.5, NaN, 3, 4.5] }],
    });
  });

  test.each([
    ["x x NA\nd d 4.5\na a 1.5\nb b -9\n007 007 3\n", "file.txt"],
    ["d 4.5\na 1.5\nb NA\n007 3\n", "file.txt"],
    ["Trial of May\nd,4.5\na,1.5\nb,\n007,3\n", "file.txt"],
    ["d d 0 0 1 4.5\na a 0 0 2 1.5\nb b 0 0 1 -9\n007 007 0 0 2 3\n", "file.fam"],
  ])("no header: %j", async (text, name) => {
    expect((await phenotypes(text, { name })).columns).toMatchObject([{ values: [1.5, NaN, 3, 4.5] }]);
  });

  test("numeric IDs are told from values", async () => {
    const samples = ["1", "2", "3"].map((iid) => ({ fid: iid, iid }));
    const valuesOf = async (text) => (await phenotypes(text, { samples })).columns.map(({ values }) => values);
    expect(await valuesOf("3 2 7\n1 1 5\n2 2 6\n")).toEqual([
      [0, 1, 1],
      [5, 6, 7],
    ]);
    expect(await valuesOf("3 3 7\n1 1 5\n2 2 6\n")).toEqual([[5, 6, 7]]);
  });

  test("families tell samples apart, and are joined to IDs as in PLINK's VCFs", async () => {
    const text = "FID IID y\nf2 1 7\nf1 1 5\n";
    const families = ["f1", "f2"].map((fid) => ({ fid, iid: "1" }));
    for (const samples of [families, ["f1_1", "f2_1"].map((iid) => ({ fid: iid, iid }))]) {
      expect((await phenotypes(text, { samples })).columns[0].values).toEqual([5, 7]);
    }
    await expect(phenotypes("IID y\n1 5\n", { samples: families })).rejects.toThrow(/line 2.*more than one sample/);
  });

  test("values follow IDs in any order of rows", async () => {
    const rows = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 1 });
    const check = async (order, values) => {
      const { columns } = await covariates([
        `iid x\n${order.map((at) => `${SAMPLES[at].iid} ${values[at]}\n`).join("")}`,
      ]);
      expect(columns[0].values).toEqual(values.map((value, at) => (order.includes(at) ? value : NaN)));
    };
    const values = fc.array(fc.double({ min: 0.001, max: 1e30, noNaN: true }), { minLength: 4, maxLength: 4 });
    await fc.assert(fc.asyncProperty(rows, values, check), { seed: 6, numRuns: 30 });
  });
});

describe("types", () => {
  test.each([
    [["0", "1", "NA", "1"], undefined],
    [["1", "2", "-9", "2.0"], undefined],
    [["Control", "CASE", "NA", "case"], undefined],
    [["FALSE", "TRUE", "NA", "TRUE"], undefined],
    [["1", "2", "0", "2"], "binary"],
  ])("%j is binary", async (cells, phenoType) => {
    const { columns, notes } = await phenotypes(column(...cells), { phenoType });
    expect(columns).toEqual([{ name: "y", type: "binary", values: [0, 1, NaN, 1] }]);
    expect(notes.join()).toMatch(/2 cases.* and 1 control/);
  });

  test("0, 1 and 2 are counts when so declared", async () => {
    const { columns } = await phenotypes(column(1, 2, 0, 2), { phenoType: "quantitative" });
    expect(columns).toMatchObject([{ type: "quantitative", values: [1, 2, 0, 2] }]);
  });

  test("-9 among negative values is missing with a warning, unless other codes are given", async () => {
    const text = column(-9, -8.5, "−3", 4);
    expect(await phenotypes(text)).toMatchObject({
      columns: [{ values: [NaN, -8.5, -3, 4] }],
      warnings: [expect.stringContaining("--missing-values NA")],
    });
    expect(await phenotypes(text, { missingValues: ["4"] })).toMatchObject({
      columns: [{ values: [-9, -8.5, -3, NaN] }],
      warnings: [],
    });
  });

  test.each([
    [column(170, -999, 165, 180), /-999, far from/],
    [column(0, 1, 9, 1), /holds only 0, 1 and 9; if it is binary, give --missing-values=9,/],
    [column(2, 1, -1, -3), /--missing-values=-1,-3,/],
    ["fid\tiid\tpheno\na\ta\t1.5\nb\tb\t", /line 3: .*cut short/],
    ["iid y\na 1.5\nb 2.5\n7 3\nd 4\n", /not used \(7\).*without a row \(007\)/],
  ])("%j is read with a warning", async (text, warning) => {
    expect((await phenotypes(text)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

test.each([
  [column(1, 2, 0, 2), {}, /0, 1 and 2; give --pheno-type/],
  [column(0, 2, 0, 2), {}, /give --pheno-type/],
  [column(1, 2, 3, 2), { phenoType: "binary" }, /line 4: y is "3"/],
  [column("case", "unknown"), {}, /line 3: y is "unknown"/],
  ['"iid" "y"\n"1" "a" 1.5\n', {}, /line 2: .*row.names = FALSE/],
  [column(1.5, "tall"), {}, /line 3: y is "tall", not a number/],
  ["iid;y\na;1,5\n", {}, /line 2: y is "1,5".*a point before/],
  ["iid y\na 1.5\nb 2\na 3\n", {}, /line 4: "a" is also on line 2/],
  ["iid y\nx 1.5\n", {}, /no ID matches/],
  ["iid y Y\na 1 2\n", {}, /two columns are named/],
  ["fid iid\na a\n", {}, /no column of values/],
  ["a a 1.5 3\nb b 2\nd d 1 4\n", {}, /line 2: the row has 3 cells/],
  [column(1.5), { phenoName: ["z"] }, /no column "z"; the columns are y/],
])("the phenotypes %j are refused", async (text, options, message) => {
  await expect(phenotypes(text, options)).rejects.toThrow(message);
});

describe("covariates", () => {
  test("come from several files, as numbers and categories", async () => {
    const files = ["iid age sex note\na 30 M x\nb 41 f y\n007 NA m z\nd 52 F w\n", "d d 2\na a 1\nb b 2\n"];
    expect((await covariates(files, { covarName: ["AGE", "sex", "covar4"], categorical: ["covar4"] })).columns).toEqual(
      [
        { name: "age", values: [30, 41, NaN, 52] },
        { name: "sex", values: [0, 1, 0, 1], levels: ["M", "f"] },
        { name: "covar4", values: [0, 1, NaN, 1], levels: ["1", "2"] },
      ],
    );
  });

  test.each([
    [[column(30, "old", 41)], {}, /line 3.*--categorical y/],
    [["iid;y\na;1,5\nb;1,5\nd;2,5\n"], {}, /a point before/],
    [[column("30kg", "41kg", "52kg", "63kg")], {}, /text with 4 levels/],
    [[column("NA", "NA")], {}, /y has no values/],
    [[column(1, 2), column(3, 4)], {}, /two columns are named "y"/],
    [[column(1, 2)], { categorical: ["z"] }, /"z", which is no covariate/],
    [["fid\tiid\tpc1\na\ta\t0.1\nb\tb\t"], {}, /cut short/],
  ])("%j are refused", async (texts, options, message) => {
    await expect(covariates(texts, options)).rejects.toThrow(message);
  });
});
