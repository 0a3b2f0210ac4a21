import { copyFileSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { seededRandom } from "../../packages/libs/kernels/test/cohort.ts";
import { parseTable, sandbox, shared } from "../support/shell.ts";

const box = sandbox();
const SAMPLES = 378;
const plink = (prefix, flags) => `plink1.9 --bfile ${prefix} --keep-allele-order --silent ${flags}`;
const plinkWindow = (kb) => `--ld-window 99999 --ld-window-kb ${kb} --ld-window-r2 0`;

/** The panel, with 3% of its calls missing. */
function withMissingCalls(bed) {
  const [random, stride] = [seededRandom(1), Math.ceil(SAMPLES / 4)];
  for (let row = 3; row < bed.length; row += stride) {
    for (let blanked = 0; blanked < 0.03 * SAMPLES; blanked++) {
      const sample = Math.floor(random() * SAMPLES);
      const [at, shift] = [row + (sample >> 2), 2 * (sample & 3)];
      bed[at] = (bed[at] & ~(3 << shift)) | (1 << shift);
    }
  }
  return bed;
}

beforeAll(async () => {
  const panel = (ending) => shared(`data/chr22/1000G_eur_chr22.${ending}`);
  for (const prefix of ["whole", "gappy"]) {
    for (const ending of ["bed", "bim", "fam"]) copyFileSync(panel(ending), box.path(`${prefix}.${ending}`));
  }
  box.write("gappy.bed", withMissingCalls(readFileSync(panel("bed"))));
  for (const prefix of ["whole", "gappy"]) await box.ok(plink(prefix, `--recode vcf-iid bgz --out ${prefix}`));
});

/** The lines of two tables of `id_a id_b value…` that name other pairs, or differ by more than `tolerance`. */
async function differences(ours, theirs, tolerance) {
  const compare = `{
    half = NF / 2; same = $1 == $(half + 1) && $2 == $(half + 2)
    for (i = 3; i <= half; i++) if (($i - $(half + i)) ^ 2 > ${tolerance} ^ 2) same = 0
    if (!same) print
  } END { if (NR < 100000) print "only", NR, "pairs" }`;
  const lines = await box.ok(
    `paste <(${ours} | tail -n +2) <(${theirs} | tail -n +2 | grep -v nan) | awk '${compare}'`,
  );
  return lines.split("\n").filter(Boolean);
}

describe.each(["whole", "gappy"])("on the %s panel", (prefix) => {
  test("every r is PLINK 1.9's to its printed digits, from a .bed and from a VCF", async () => {
    await box.ok(plink(prefix, `--r ${plinkWindow(100)} --out r`));
    const ours = (input) => `ld-compute ${input} --window-kb 100 --columns id_a,id_b,r`;
    expect(await differences(ours(`${prefix}.bed`), "awk '{ print $3, $6, $7 }' r.ld", 0)).toEqual([]);
    expect(await box.ok(`${ours(`${prefix}.vcf.gz`)} | cksum`)).toBe(await box.ok(`${ours(`${prefix}.bed`)} | cksum`));
  });

  test("--phased gives PLINK 1.9's r² and D′", async () => {
    await box.ok(plink(prefix, `--r2 dprime ${plinkWindow(50)} --out d`));
    const ours = `ld-compute ${prefix}.bed --window-kb 50 --phased --columns id_a,id_b,r2,dprime`;
    expect(await differences(ours, "awk '{ print $3, $6, $7, $8 }' d.ld", 1.1e-6)).toEqual([]);
  });

  test("--min-r2 and --window keep PLINK 1.9's pairs", async () => {
    await box.ok(plink(prefix, "--r2 --ld-window 300 --ld-window-kb 99999 --ld-window-r2 0.1 --out t"));
    const ours = `ld-compute ${prefix}.bed --window 300 --min-r2 0.1 --columns id_a,id_b,r2`;
    expect(await differences(ours, "awk '{ print $3, $6, $7 }' t.ld", 0)).toEqual([]);
  });
});

test.each([
  ["chr22_win3cm_int8", "--window-cm 3"],
  ["2k_win0.5cm_int16", "--window-cm 0.5"],
  ["2k_win200kb_int16", "--window-kb 200"],
  ["2k_win50_int16", "--window 50"],
])("rows are as long as in magenpy's %s", async (store, window) => {
  const golden = parseTable(gunzipSync(readFileSync(shared(`golden/ld/${store}.tsv.gz`))).toString());
  box.write("ids", golden.map(({ SNP }) => SNP).join("\n"));
  const lengths = `awk -F '\t' '!/^#/ { print ($NF == "." ? 0 : length($NF) / 4 * 3 - gsub(/=/, "")) }'`;
  const ours = await box.ok(`ld-compute whole.bed --extract ids ${window} --rows --dtype int8 | ${lengths}`);
  expect(ours.trim().split("\n")).toEqual(golden.map(({ row_len }) => row_len));
});
