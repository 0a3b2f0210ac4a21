import { beforeAll, expect, test } from "vitest";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();
const column = (rows, name) => rows.map((row) => Number(row[name]));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const covariance = (a, b) => mean(a.map((value, at) => value * b[at])) - mean(a) * mean(b);
const variance = (values) => covariance(values, values);
const correlation = (a, b) => covariance(a, b) / Math.sqrt(variance(a) * variance(b));
/** The effects per standard deviation of the genotypes. */
const standardised = (effects, name = "weight") =>
  effects.map((row) => row[name] * Math.sqrt(2 * row.af * (1 - row.af)));

async function simulate(flags) {
  const traits = await box.ok(`pheno-sim cohort.bed ${flags} --effects effects.tsv --genetic-values genetic.tsv`);
  const [effects, genetic] = ["effects.tsv", "genetic.tsv"].map((name) => parseTable(box.read(name)));
  return { traits: parseTable(traits), effects, genetic };
}

beforeAll(() =>
  box.ok(`
    geno-sim --samples 2001 --variants 4000 --chroms 2 --missing-rate 0.02 -o cohort
    awk 'NR > 1 { print $1, $2, NR <= 1201 ? "north" : "south" }' cohort.fam > cohorts.txt
  `),
);

test("genetic values are the written effects times the counts, and explain h² of the trait", async () => {
  const { traits, effects, genetic } = await simulate("--h2 0.3 --causal 25");
  expect(Object.keys(traits[0])).toEqual(["fid", "iid", "pheno"]);
  expect(effects).toHaveLength(25);
  const variants = parseTable(await box.ok("vcf2bed cohort.bed --extract effects.tsv --to vcf | grep -v '^##'"));
  const scoreOf = ({ iid }) =>
    effects.reduce((sum, { weight, af }, at) => {
      const call = variants[at][iid];
      return call.includes(".") ? sum : sum + weight * (call.split("1").length - 1 - 2 * af);
    }, 0);
  const values = column(genetic, "genetic_value");
  expect(values).toEqual(genetic.map((row) => expect.closeTo(scoreOf(row), 4)));
  expect(variance(values)).toBeCloseTo(0.3, 5);
  expect(correlation(values, column(traits, "pheno")) ** 2).toBeCloseTo(0.3, 1);
});

test("a seed gives the same bytes from any input, and another seed others", async () => {
  const first = await box.ok("pheno-sim cohort.bed --causal 40");
  expect(await box.ok("vcf2bed cohort.bed | pheno-sim --causal 40 --threads 3")).toBe(first);
  expect(await box.ok("pheno-sim cohort.bed --causal 40 --seed 2")).not.toBe(first);
});

test.each(["0.1", "400"])("--causal %s spreads its variants evenly", async (causal) => {
  const { effects } = await simulate(`--causal ${causal}`);
  for (const chrom of ["1", "2"])
    expect(Math.abs(effects.filter((row) => row.chrom === chrom).length - 200)).toBeLessThan(45);
});

test("cases are those above the threshold of the same liability", async () => {
  const liability = column((await simulate("")).traits, "pheno");
  const threshold = liability.toSorted((a, b) => b - a)[199];
  expect(column((await simulate("--prevalence 0.1")).traits, "pheno")).toEqual(
    liability.map((value) => Number(value >= threshold)),
  );
});

test.each([0.6, -0.4])("three traits have their own h², and effects that correlate by %d", async (rg) => {
  const { effects, genetic } = await simulate(`--traits 3 --h2 0.2,0.5,1 --rg ${rg} --causal 1`);
  const names = ["pheno1", "pheno2", "pheno3"];
  const [a, b, c] = names.map((name) => standardised(effects, `weight_${name}`));
  expect([correlation(a, b), correlation(a, c), correlation(b, c)]).toEqual(names.map(() => expect.closeTo(rg, 1)));
  expect(names.map((name) => variance(column(genetic, `genetic_value_${name}`)))).toEqual(
    [0.2, 0.5, 1].map((h2) => expect.closeTo(h2, 4)),
  );
});

test("each cohort has its own effects and heritability", async () => {
  const { traits, effects, genetic } = await simulate("--cohorts cohorts.txt --h2 0.6,0.2 --rg 0.5 --causal 1");
  const values = column(genetic, "genetic_value");
  expect(traits[0].pheno).toBe("NA");
  expect([variance(values.slice(1, 1201)), variance(values.slice(1201))]).toEqual([
    expect.closeTo(0.6, 4),
    expect.closeTo(0.2, 4),
  ]);
  expect(correlation(standardised(effects, "weight_north"), standardised(effects, "weight_south"))).toBeCloseTo(0.5, 1);
});

test.each([-1, -0.4, 0])(
  "--alpha %d is the slope of the effects' log variance on log heterozygosity",
  async (alpha) => {
    const { effects } = await simulate(`--causal 1 --alpha ${alpha}`);
    const x = effects.map(({ af }) => Math.log(2 * af * (1 - af)));
    const y = effects.map(({ weight }) => Math.log(weight ** 2));
    expect(Math.abs(covariance(x, y) / variance(x) - alpha)).toBeLessThan(0.15);
  },
);

test("an annotation's variants have effects of that many times the variance", async () => {
  await box.ok(`awk 'BEGIN { print "id coding" } { print $2, $4 <= 1000000 }' cohort.bim > annot.tsv`);
  const { effects } = await simulate("--causal 3000 --annot annot.tsv --enrichment coding=9");
  const [inside, outside] = [true, false].map((is) => standardised(effects.filter(({ pos }) => pos <= 1e6 === is)));
  expect(Math.abs(variance(inside) / variance(outside) - 9)).toBeLessThan(1.5);
});

test("a mixture gives its share of large effects", async () => {
  const sizes = standardised((await simulate("--causal 1 --mixture 0.9:1,0.1:1e8")).effects).map(Math.abs);
  const bound = Math.max(...sizes) / 500;
  expect(Math.abs(mean(sizes.map((size) => Number(size > bound))) - 0.1)).toBeLessThan(0.02);
});

test.each([
  ["--causal 2.5", 2, /--causal takes/],
  ["--causal 5000", 1, /only 4000 vary/],
  ["--causal 0.0000001", 1, /no variant that varies is causal/],
  ["--rg 0.5", 2, /--rg cannot be used with one trait/],
  ["--traits 3 --rg -0.9", 2, /below -1\/2/],
  ["--traits 3 --h2 0.1,0.2", 2, /2 values for 3 traits/],
  ["--prevalence 0.0001", 1, /gives no case/],
])("%s is refused, and nothing is written", async (flags, status, message) => {
  const result = await box.run(`pheno-sim cohort.bed ${flags} --effects never.tsv`);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
  expect(box.exists("never.tsv")).toBe(false);
});
