// Needs root, and Debian's snakemake, slurmctld, slurmd, slurm-client, munge, iproute2 and plink1.9.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { parseTable, ROOT, sandbox } from "../support/shell.ts";
import { makeStudy } from "../support/study.ts";

const WORKFLOW = join(ROOT, "tools/workflow");
const SNAKEMAKE = 'snakemake --snakefile "$WORKFLOW/Snakefile" --configfile study.yaml';
const EXAMPLE = readFileSync(join(WORKFLOW, "config.yaml"), "utf8");
const TABLES = ["ld-scores.tsv", "genes.tsv", "weights.tsv", "scores.tsv", "evaluation.tsv"];

/** Stands before ld-compute on the PATH, and notes each shard. The first run of shard 2 freezes once it is writing. */
const FREEZER = String.raw`#!/bin/bash
shard=$(grep -oE '[0-9]+/3' <<< "$*")
echo "$shard" >> started
[[ $shard == 2/3 && ! -e frozen ]] || exec "$REAL" "$@"
shopt -s nullglob
for store; do :; done # The last argument.
"$REAL" "$@" &
partial=()
while [[ ! $partial && -e /proc/$! ]]; do partial=("$(dirname "$store")"/.*2*.$!-*.tmp); done
kill -STOP $! && echo "$SLURM_JOB_ID" > frozen
sleep 600
`;
const KILL_FROZEN =
  'timeout 900 bash -c "until [[ -s frozen ]]; do sleep 0.2; done"; scancel --full --signal KILL "$(< frozen)"';

/** A folder with a study's files, and what the example's settings give when each command is run by hand. */
function study() {
  const box = sandbox();
  const env = { WORKFLOW, REAL: join(ROOT, "node_modules/.bin/ld-compute") };
  beforeAll(async () => {
    await makeStudy(box, { samples: 600, variants: 6000 });
    await box.ok(`
      mkdir wanted bin
      geno-qc cohort.bed --max-sample-missing-rate 0.1 --max-missing-rate 0.05 --hwe 1e-6 --maf 0.01 -o wanted/clean
      cd wanted
      ld-compute clean.bed -o ld.zarr
      ld-score ld.zarr -o ld-scores.tsv
      annot-overlap ld.zarr --candidates ../hits.txt --features ../genes.gff3 -o genes.tsv
      prs-fit ../gwas.tsv --ld ld.zarr | tee weights.tsv | prs-score clean.bed -o scores.tsv
      prs-eval scores.tsv --pheno ../pheno.tsv -o evaluation.tsv
    `);
    box.write("study.yaml", EXAMPLE);
    box.write("bin/ld-compute", FREEZER);
    chmodSync(box.path("bin/ld-compute"), 0o755);
  });
  return {
    ...box,
    snakemake: (flags = "") => box.run(`${SNAKEMAKE} --cores 2 ${flags}`, { env }),
    onSlurm(script) {
      box.write("session.sh", `set -eu; PATH=$PWD/bin:$PATH\n${script}`);
      return box.ok(`"${ROOT}/test/support/with-slurm.sh" bash session.sh`, { env });
    },
    lines: (name) => box.read(name).trim().split("\n"),
    expectWanted(tables = TABLES) {
      for (const name of tables) expect(box.read(`results/${name}`), name).toBe(box.read(`wanted/${name}`));
    },
  };
}

const rulesRun = (log) => [...log.matchAll(/^(?:local)?rule (\w+):/gm)].map(([, rule]) => rule).sort();

describe("the workflow on one machine", () => {
  const box = study();
  const run = async () => {
    const { status, stderr } = await box.snakemake();
    expect(status, stderr).toBe(0);
    return rulesRun(stderr);
  };

  test("gives what the commands give by hand, and then redoes only what is missing or has changed", async () => {
    await run();
    box.expectWanted();
    await box.ok("ld-zarr validate results/ld.zarr; test -s results/qc.svg");
    box.write("study.yaml", EXAMPLE.replace("mem_mb: 2000", "mem_mb: 3000"));
    expect(await run()).toEqual([]);

    await box.ok("rm results/genes.tsv; echo >> pheno.tsv");
    expect(await run()).toEqual(["all", "evaluation", "genes"]);
    box.expectWanted();

    box.write("study.yaml", EXAMPLE.replace("window-kb: 1000", "window-kb: 200"));
    const rules = await run();
    expect([rules.includes("qc"), rules.filter((rule) => rule === "ld_shard").length]).toEqual([false, 3]);
    expect(box.read("results/ld-scores.tsv")).toBe(await box.ok("ld-score wanted/ld.zarr --window-kb 200"));
  });

  test("takes a .pgen between its steps, another cohort to score, and no genes", async () => {
    const steps = {
      qc: { format: "pgen" },
      fit: { associations: "gwas.tsv" },
      scores: { genotypes: ["cohort.vcf.gz"] },
    };
    box.write("study.yaml", JSON.stringify({ genotypes: "wanted/clean", ...steps }));
    await box.ok("rm -rf results");
    expect(await run()).not.toContain("genes");
    box.expectWanted(["ld-scores.tsv", "weights.tsv"]);
    expect(box.read("results/scores.tsv")).toBe(await box.ok("prs-score cohort.vcf.gz --weights wanted/weights.tsv"));
  });

  test.each([
    [{ genotypes: "absent.bed" }, "genotypes names 'absent.bed', which does not exist"],
    [{ genotypes: "cohort", lds: {} }, "has 'lds', which is none of"],
    [{ genotypes: "cohort", ld: { shards: "2; ls" } }, "ld.shards must be a whole number"],
    [{ genotypes: "cohort", qc: { flags: { "maf; ls": 1 } } }, "write a flag's long name"],
    [{ genotypes: "cohort", evaluation: {} }, "evaluation needs scores"],
  ])("refuses %j", async (config, message) => {
    box.write("study.yaml", JSON.stringify(config));
    const { status, stdout, stderr } = await box.snakemake("--dry-run");
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe("the workflow on Slurm", () => {
  const box = study();

  test("survives a killed job, redoes only that, and takes odd names as text", async () => {
    const odd = `-a b'c"{k} $(touch ran) \`touch ran\`; {{*`;
    for (const name of ["cohort.bed", "cohort.bim", "cohort.fam", "gwas.tsv", "pheno.tsv", "hits.txt"]) {
      box.write(odd + name, box.bytes(name));
    }
    box.write(
      "study.yaml",
      EXAMPLE.replace(/cohort.bed|gwas.tsv|pheno.tsv|hits.txt/g, (name) => JSON.stringify(odd + name)),
    );
    const snakemake = `${SNAKEMAKE} --profile "$WORKFLOW/slurm"`;
    await box.onSlurm(`
      (${KILL_FROZEN}) &
      if ${snakemake} 2> first.log; then exit 1; fi
      ls results/shards > left
      ${snakemake} 2> second.log || { cat second.log >&2; exit 1; }
    `);
    expect(box.lines("left")).toEqual(["ld.1-of-3.zarr", "ld.3-of-3.zarr"]);
    expect(box.lines("started").sort()).toEqual(["1/3", "2/3", "2/3", "3/3"]);
    expect(rulesRun(box.read("second.log"))).not.toContain("qc");
    box.expectWanted();
    expect(box.exists("ran")).toBe(false);
    expect(await box.ok("ls -A results/shards")).not.toMatch(/tmp|zarr/);
  });
});

describe("plain sbatch", () => {
  const box = study();
  const merge = (folder, store) => `sbatch --wait "$WORKFLOW/sbatch/merge.sh" '${folder}' ${store}`;

  test("computes shards, refuses to merge round a killed task, and then fills the gap", async () => {
    const array = `sbatch --wait --array 1-3 "$WORKFLOW/sbatch/ld-array.sh" 'my parts' 3 wanted/clean.bed`;
    await box.onSlurm(`
      (${KILL_FROZEN}) &
      ${array} || true
      if ${merge("my parts", "whole.zarr")}; then exit 1; fi
      job=$(${array.replace("--wait", "--parsable")})
      ${merge("my parts", "whole.zarr").replace("--wait", '--wait --dependency "afterok:$job"')}
    `);
    expect(box.lines("started").sort()).toEqual(["1/3", "2/3", "2/3", "3/3"]);
    expect(box.read("whole.scores.tsv")).toBe(box.read("wanted/ld-scores.tsv"));
  });

  test("makes the same store with PLINK in place of ld-compute", async () => {
    await box.onSlurm(`
      sbatch --wait --array 1-2 "$WORKFLOW/sbatch/plink-array.sh" 'by plink' wanted/clean 50
      ${merge("by plink", "plink.zarr")}
    `);
    const pairs = async (line) => parseTable(await box.ok(`ld-zarr read ${line}`));
    const [found, wanted] = [await pairs("plink.zarr"), await pairs("wanted/ld.zarr --window-kb 50")];
    expect(found.length).toBeGreaterThan(10_000);
    expect(found).toHaveLength(wanted.length);
    const differs = (pair, at) => pair.id_b !== wanted[at].id_b || !(Math.abs(pair.r - wanted[at].r) < 4e-5);
    expect(found.filter(differs)).toEqual([]);
  });
});
