import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { addonFile, buildAddon } from "../../packages/libs/kernels/install/addon.mjs";
import { availableKernels } from "../../packages/libs/kernels/src/select.ts";
import { ROOT, sandbox } from "../support/shell.ts";

const box = sandbox();
const targets = availableKernels().filter((kernel) => kernel !== "wasm");
const FLAGS = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

/** Round a word, a vector and a block; linked rare and unlinked common variants; none to nearly all calls missing. */
const STUDIES = {
  two: "--samples 2 --variants 130",
  word: "--samples 33 --variants 700 --chroms 9 --missing-rate 0.9",
  common: "--samples 512 --variants 259 --min-maf 0.3 --spacing 200000",
  blocks: "--samples 2561 --variants 258 --min-maf 0 --missing-rate 0.02",
};

const jobsOf = (study) => [
  `${study}.vcf.gz --phased --format ndjson`,
  `${study}.bed --min-r2 0.2 --targets hits --columns id_b,dprime,r`,
  `${study}.vcf.gz --missing mean --rows --dtype float32`,
  `${study}.bed --window 130 --force -o ld.zarr && find ld.zarr -type f | sort | xargs cat`,
];

/** Jobs that between them call the rest of the C. */
const OTHER_JOBS = [
  ["ld-score", "blocks.zarr"],
  ["vcf2bed", "blocks.vcf.gz --keep some --min-gq 1"],
  ["gwas-assoc", "blocks.bed --pheno trait.tsv"],
  ["gwas-assoc", "blocks.bed --pheno cases.tsv --covar trait.tsv"],
  ["prs-fit", "gwas.tsv --ld blocks.zarr --iterations 20"],
  ["prs-fit", "gwas.tsv --ld blocks.zarr --method mix"],
  ["prs-score", "blocks.bed --weights weights.tsv"],
];
const COMMANDS = [...new Set(["ld-compute", ...OTHER_JOBS.map(([command]) => command)])];

/** Runs a copy of a command whose add-ons are sanitized. Node itself is not, so the runtime must be loaded first. */
const sanitized = (target, script = "ld-compute/bin.cjs") =>
  `LD_PRELOAD=$(cc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 LDPIPE_KERNEL=${target} node ${script}`;

beforeAll(async () => {
  for (const command of COMMANDS) {
    for (const name of ["bin.cjs", "package.json", "dist"]) {
      cpSync(join(ROOT, "packages/commands", command, name), box.path(`${command}/${name}`), { recursive: true });
    }
  }
  const sourceFolder = box.path("ld-compute/dist/gen/c");
  const build = async (target) => {
    const addon = await buildAddon({ target, sourceFolder, workFolder: box.folder, flags: FLAGS });
    for (const command of COMMANDS) cpSync(addon, box.path(`${command}/dist/gen/${addonFile(target)}`));
  };
  await Promise.all(targets.map(build));
  for (const [study, flags] of Object.entries(STUDIES)) {
    await box.ok(`geno-sim ${flags} -o ${study}.vcf.gz; vcf2bed ${study}.vcf.gz -o ${study}`);
  }
  await box.ok(`
    awk 'NR % 60 == 1 { print $2 }' two.bim > hits
    awk 'NR % 3 { print $2 }' blocks.fam > some
    ld-compute blocks.bed --window 100 -o blocks.zarr
    pheno-sim blocks.bed --h2 0.3 -o trait.tsv
    pheno-sim blocks.bed --h2 0.3 --prevalence 0.2 --seed 2 -o cases.tsv
    gwas-assoc blocks.bed --pheno trait.tsv | tee gwas.tsv | prs-fit --ld blocks.zarr --method inf -o weights.tsv`);
});

test("an add-on runs on this machine", () => {
  expect(targets.length).toBeGreaterThan(0);
});

describe.each(targets)("%s under AddressSanitizer and UBSan", (target) => {
  test("is caught when it overruns an array", async () => {
    const addon = box.path(`ld-compute/dist/gen/${addonFile(target)}`);
    box.write(
      "overrun.cjs",
      `require(${JSON.stringify(addon)}).view_block(new Uint8Array(999), 128, 0, new Uint8Array(99999));`,
    );
    const { stderr } = await box.run(sanitized(target, "overrun.cjs"));
    expect(stderr).toMatch(/AddressSanitizer[^]*view_block/);
  });

  test.each(Object.keys(STUDIES))("gives the usual bytes on the study %s", async (study) => {
    for (const job of jobsOf(study)) {
      const usual = await box.ok(`{ ld-compute ${job}; } | cksum`);
      expect(await box.ok(`{ ${sanitized(target)} ${job}; } | cksum`), job).toBe(usual);
    }
  });

  test.each(OTHER_JOBS)("%s %s gives the usual bytes", async (command, job) => {
    const usual = await box.ok(`LDPIPE_KERNEL=${target} ${command} ${job}`);
    expect(await box.ok(`${sanitized(target, `${command}/bin.cjs`)} ${job}`)).toBe(usual);
  });
});
