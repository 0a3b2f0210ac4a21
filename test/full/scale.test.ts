// Needs Debian's plink1.9 and time, and 1 GB of disk.
import { beforeAll, describe, expect, test } from "vitest";
import { availableKernels } from "../../packages/libs/kernels/src/select.ts";
import { parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();

/** Runs ld-compute, and gives the most megabytes that it held. */
async function peakOf(flags, env) {
  await box.ok(`/usr/bin/time -f %M -o peak ld-compute ${flags}`, { env });
  return Number(box.read("peak")) / 1024;
}

/** The r² of one variant's partners in a table must be PLINK's. */
async function expectPlinkPartners(prefix, table, line, window, minR2) {
  const id = (await box.ok(`awk 'NR == ${line} { print $2 }' ${prefix}.bim`)).trim();
  const flags = `--ld-snp ${id} --ld-window ${window} --ld-window-kb 999999 --ld-window-r2 ${minR2}`;
  await box.ok(`plink1.9 --bfile ${prefix} --silent --r2 ${flags} --out plink`);
  const theirs = parseTable(box.read("plink.ld"), /\s+/).filter(({ SNP_B }) => SNP_B !== id);
  const ours = parseTable(await box.ok(`awk 'NR == 1 || $3 == "${id}" || $8 == "${id}"' ${table}`));
  expect(ours.length).toBeGreaterThan(3);
  expect(ours.map(({ id_a, id_b, r2 }) => [id_a === id ? id_b : id_a, r2])).toEqual(
    theirs.map(({ SNP_B, R2 }) => [SNP_B, R2]),
  );
}

describe("500,000 samples", () => {
  const JOB = "biobank.bed --window 1000 --min-r2 0.05 -o biobank.tsv";
  beforeAll(() => box.ok("geno-sim --samples 500000 --variants 3000 --missing-rate 0.001 -o biobank"));

  test.each([availableKernels()[0], "wasm"])("take under 2 GB on %s, and give PLINK's r²", async (kernel) => {
    expect(await peakOf(`${JOB} --threads 2`, { LDPIPE_KERNEL: kernel })).toBeLessThan(2000);
    await expectPlinkPartners("biobank", "biobank.tsv", 1500, 1000, 0.05);
  });

  test("keep within the memory that a refusal asks for", async () => {
    const needed = Number(/give --memory (\d+)M/.exec((await box.run(`ld-compute ${JOB} --memory 300M`)).stderr)[1]);
    expect(await peakOf(`${JOB} --memory ${needed}M`)).toBeLessThanOrEqual(needed);
    await expectPlinkPartners("biobank", "biobank.tsv", 1500, 1000, 0.05);
  });
});

describe("windows of 20,000 variants", () => {
  beforeAll(() => box.ok("geno-sim --samples 2504 --variants 45000 --spacing 50 -o dense"));

  test("give PLINK's r²", async () => {
    expect(await peakOf("dense.bed --window 20000 --min-r2 0.4 -o dense.tsv")).toBeLessThan(500);
    await expectPlinkPartners("dense", "dense.tsv", 22000, 20000, 0.4);
  });

  test.each(["--rows", "--targets every100 --min-r2 0.01"])("keep within --memory with %s", async (flags) => {
    await box.ok("awk 'NR % 100 == 0 { print $2 }' dense.bim > every100");
    expect(await peakOf(`dense.bed --window 20000 ${flags} --memory 300M -o /dev/null`)).toBeLessThan(300);
  });
});

test("50,000 small contigs keep their pairs to themselves", async () => {
  await box.ok(`
    geno-sim --samples 100 --variants 200000 --min-maf 0.2 -o draft
    awk -v OFS='\t' '{ $1 = "scaffold" int((NR - 1) / 4); print }' draft.bim > renamed; mv renamed draft.bim
  `);
  const across = "awk 'NR > 1 { pairs++; across += $1 != $6 } END { print pairs, across }'";
  expect(await box.ok(`ld-compute draft.bed | ${across}`)).toBe("300000 0\n");
});
