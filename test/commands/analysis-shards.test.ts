import { beforeAll, describe, expect, test } from "vitest";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();
const HEADER = `##fileformat=VCFv4.3\n##FORMAT=<ID=DS,Number=A,Type=Float,Description="">\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT`;
const tabbed = (text) => text.replace(/ /g, "\t");

beforeAll(() => {
  const samples = Array.from({ length: 70 }, (_, at) => `s${at}`);
  const noise = (row, at) => Math.abs(Math.sin(row * 12.9898 + at * 78.233) * 43758.5453) % 1;
  // Some records have dosages, and some calls are missing.
  const records = Array.from({ length: 40 }, (_, row) => {
    const cells = samples.map((_, at) => {
      const dosage = 2 * noise(row, at) ** 2;
      const call = ["0/0", "0/1", "1/1"][Math.round(dosage)];
      return (row + at) % 13 === 0 ? "./." : row % 5 ? call : `${call}:${dosage.toFixed(3)}`;
    });
    return `${row < 30 ? 1 : 2} ${100 + row} v${row} A G . . . ${row % 5 ? "GT" : "GT:DS"} ${cells.join(" ")}\n`;
  });
  box.write("a.vcf", tabbed(`${HEADER} ${samples.join(" ")}\n${records.join("")}`));
  box.write("pheno.tsv", tabbed(`iid q b\n${samples.map((id, at) => `${id} ${noise(99, at)} ${at % 2}\n`).join("")}`));
  box.write(
    "weights.tsv",
    tabbed(`id a1 weight\n${records.map((_, row) => `v${row} G ${noise(row, 99) - 0.5}\n`).join("")}`),
  );
  return box.ok("vcf2bed a.vcf --to pgen -o a");
});

test.each([
  "gwas-assoc a.pgen --pheno pheno.tsv --condition v35",
  "prs-score a.pgen --weights weights.tsv",
  "prs-score a.vcf --by-variant --weights pheno.tsv",
])("the shards of %s join to a single run", async (line) => {
  const joined = await box.ok(
    `for k in 1 2 3; do ${line} --shard $k/3 -o part$k.tsv; done; awk 'FNR > 1 || NR == 1' part{1..3}.tsv`,
  );
  expect(joined).toBe(await box.ok(line));
  const sizes = [1, 2, 3].map((k) => parseTable(box.read(`part${k}.tsv`)).length);
  expect(Math.min(...sizes)).toBeGreaterThan(0.9 * Math.max(...sizes));
});

test.each(["gwas-assoc a.pgen --pheno pheno.tsv", "prs-score a.pgen --weights weights.tsv"])(
  "an empty shard of %s is a header",
  async (line) => expect(await box.ok(`${line} --shard 1/100`)).toMatch(/^(chrom|fid)\t.*\n$/),
);

test("--adjust refuses --shard", async () => {
  const { status, stderr } = await box.run("gwas-assoc a.pgen --pheno pheno.tsv --shard 1/2 --adjust");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--adjust .*with --shard/)]);
});

describe("a weight on the REF of a multi-allelic site", () => {
  test.each([
    ["", [1.25, 0.5, 0.875]],
    ["--hard-calls", [1, 0, 0.5]],
  ])("counts what no ALT takes %s", async (flag, expected) => {
    box.write("alts.vcf", tabbed(`${HEADER} p q r\n1 5 x A G,C . . . GT:DS 0/1:0.75,0 1/2:0.75,0.75 ./.:.\n`));
    box.write("ref.tsv", tabbed("chrom pos a1 a2 weight\n1 5 A G 1\n"));
    const rows = parseTable(await box.ok(`prs-score alts.vcf --weights ref.tsv ${flag}`));
    expect(rows.map(({ score }) => Number(score))).toEqual(expected);
  });
});
