import { existsSync, readdirSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { EXECUTABLES } from "../support/definitions.ts";
import { outsideCheckout } from "../support/install.ts";
import { parseTable, ROOT, sandbox } from "../support/shell.ts";

const SIMULATE = "geno-sim --samples 100 --variants 400 --missing-rate 0.02";
const box = sandbox();

const PIPELINE = `
  ${SIMULATE} | vcf2bed --to vcf -o cohort.vcf.gz
  vcf2bed cohort.vcf.gz | ld-compute --window-kb 100 --rows | ld-zarr write ld.zarr --force
  ld-score ld.zarr`;

test("npm install -g from a git URL gives every command", async () => {
  const outside = outsideCheckout(box.path("from-git"));
  await box.ok('npm install -g --prefix "$PWD/from-git" "git+file://$ROOT"', outside);
  for (const name of EXECUTABLES) {
    expect(await box.ok(`command -v ${name}`, outside)).toBe(`${box.path("from-git/bin")}/${name}\n`);
    expect(await box.ok(`${name} --version`, outside)).toBe(await box.ok(`${name} --version`));
    expect(box.read(`from-git/share/man/man1/${name}.1`)).toContain(".SH SYNOPSIS");
  }
  expect(await box.ok("ldpipe --completions fish", outside)).toContain("complete -c ld-score");
  const scores = await box.ok(PIPELINE, outside);
  expect(parseTable(scores).length).toBeGreaterThan(390);
  expect(scores).toBe(await box.ok(PIPELINE));
  expect(await box.ok("ldpipe demo", outside)).toContain("ld_score");
});

describe("ld-compute from its own tarball, offline", () => {
  const JOB = "ld-compute --threads 2 big.bed --min-r2 0.5 | cksum";
  const install = (prefix, settings) =>
    box.ok(
      `npm install -g --offline --prefix "$PWD/${prefix}" ./ldpipe-ld-compute-*.tgz`,
      outsideCheckout(box.path(prefix), settings),
    );

  beforeAll(async () => {
    await box.ok('(cd "$ROOT" && npm pack -w @ldpipe/ld-compute --pack-destination "$OLDPWD")', { env: { ROOT } });
    await box.ok("geno-sim --samples 2000 --variants 60000 -o big");
  });

  test("carries its README and licence, and no compiled add-on", async () => {
    const names = await box.ok("tar tf ldpipe-ld-compute-*.tgz");
    expect(names.split("\n")).toEqual(expect.arrayContaining(["package/README.md", "package/LICENSE"]));
    expect(names).not.toMatch(/\.node$/m);
  });

  test("builds the add-on where there is a compiler, and passes over one that is cut short", async () => {
    await install("alone");
    const outside = outsideCheckout(box.path("alone"));
    expect(readdirSync(box.path("alone/bin"))).toEqual(["ld-compute"]);
    expect(box.read("alone/share/man/man1/ld-compute.1")).toContain(".SH SYNOPSIS");
    expect(await box.ok("ld-compute --version", outside)).toMatch(/kernel: (avx2|avx512|neon)/);
    expect(await box.ok(JOB, outside)).toBe(await box.ok(JOB));

    for (const size of ["-1", "100000", "10"]) {
      await box.ok(`find alone -name '*.node' -exec truncate -s ${size} {} +`);
      expect(await box.ok("ld-compute --version", outside)).toContain("kernel: wasm");
    }
  });

  test("runs on WebAssembly where there is none", async () => {
    await install("no-compiler", { CC: "no-such-compiler" });
    const outside = outsideCheckout(box.path("no-compiler"));
    expect(await box.ok("ld-compute --version", outside)).toContain("kernel: wasm");
    expect(await box.ok(JOB, outside)).toBe(await box.ok(JOB));
    await box.ok("ld-compute big.bed --window 20 -o alone.zarr", outside);
    expect(existsSync(box.path("alone.zarr/.zgroup"))).toBe(true);
    await box.ok("ld-zarr validate alone.zarr");
  });
});
