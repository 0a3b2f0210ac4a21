import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { ENV, parseTable, sandbox } from "../support/shell.ts";

const box = sandbox();

beforeAll(() =>
  box.ok(`
    geno-sim --samples 300 --variants 6000 --chroms 2 --missing-rate 0.01 > cohort.stream
    ld-compute cohort.stream --window 30 --rows > ld.rows
    ld-zarr write ld.zarr ld.rows
  `),
);

describe.each([
  ["vcf2bed", "cohort.stream"],
  ["ld-compute --window 30", "cohort.stream"],
  ["ld-score", "ld.rows"],
])("%s", (command, input) => {
  test("gives the same bytes from a file or a pipe, to a file or a pipe, compressed or not", async () => {
    const ways = [
      `${command} ${input}`,
      `${command} --threads 1 < ${input}`,
      `gzip -1 < ${input} | ${command} - --threads 3`,
      `cp ${input} "with space.dat"; ${command} "with space.dat" | { sleep 0.3; cat; }`,
      `${command} <(cat ${input}) -o /dev/stdout`,
    ];
    const sums = [];
    for (const way of ways) sums.push(await box.ok(`{ ${way}; } | cksum`));
    expect(sums).toEqual(ways.map(() => sums[0]));
  });

  test("ends quietly with 141 when its reader leaves", async () => {
    const { stdout, stderr } = await box.run(`${command} ${input} | head -n 1 > /dev/null; echo "\${PIPESTATUS[0]}"`);
    expect({ stdout, stderr }).toEqual({ stdout: "141\n", stderr: "" });
  });

  test("closes with one line of counts, unless quiet", async () => {
    expect((await box.run(`${command} ${input} > /dev/null`)).stderr).toMatch(/6,000 variants read, [\d,]+ kept.*\n$/);
    expect(await box.run(`${command} ${input} --quiet > /dev/null`)).toMatchObject({ status: 0, stderr: "" });
  });

  test("refuses empty input", async () => {
    expect(await box.run(command)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("is empty"),
    });
  });

  test("refuses to write onto its input", async () => {
    const { status, stderr } = await box.run(`cp ${input} kept.vcf; ${command} kept.vcf -o kept.vcf`);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining("both an input and an output") });
    await box.ok(`cmp ${input} kept.vcf`);
  });
});

test.each([
  "ld-compute cohort.stream --window 3",
  "ld-score ld.zarr",
  "ld-zarr variants ld.zarr",
  "ld-zarr read ld.zarr --window 3",
])("%s writes the same cells as NDJSON, and compressed", async (line) => {
  const table = await box.ok(line);
  const asValue = (cell) => (cell === "NA" || cell === null ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  const values = (row) => Object.entries(row).map(([name, cell]) => [name, asValue(cell)]);
  const objects = (await box.ok(`${line} --format ndjson`)).trim().split("\n");
  expect(objects.map((text) => values(JSON.parse(text)))).toEqual(parseTable(table).map(values));
  expect(await box.ok(`${line} -o table.gz; gzip -dc table.gz`)).toBe(table);
});

test("one command's table selects variants for the next, and --dropped lists the rest", async () => {
  await box.ok(
    "ld-score ld.zarr | awk 'NR == 1 || $7 > 5' > high.tsv; ld-score ld.zarr --format ndjson -o all.json.zst",
  );
  const high = parseTable(box.read("high.tsv")).map(({ id }) => id);
  await box.ok("vcf2bed cohort.stream --extract high.tsv --dropped dropped.tsv -o high");
  expect(high.length).toBeGreaterThan(100);
  expect(box.read("high.bim").match(/(?<=^\S+\t)\S+/gm)).toEqual(high);
  expect(parseTable(box.read("dropped.tsv"))).toHaveLength(6000 - high.length);
  expect(await box.ok("vcf2bed high.bed --extract all.json.zst")).toBe(await box.ok("vcf2bed high.bed"));
});

test("an output's name can ask for NDJSON", async () => {
  const line = "ld-zarr variants ld.zarr";
  expect(await box.ok(`${line} -o v.ndjson; cat v.ndjson`)).toBe(await box.ok(`${line} --format ndjson`));
});

test("pairing variants of unknown position gets a warning", async () => {
  const { stderr } = await box.run(
    `awk -v OFS='\\t' '!/^#/ && $2 < 3000 { $2 = 0 } 1' cohort.stream | ld-compute --window 2 | wc`,
  );
  expect(stderr).toContain("warning: standard input: variants at position 0");
});

test("two inputs cannot both be standard input", async () => {
  expect(await box.run("vcf2bed --extract - < cohort.stream")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("twice"),
  });
});

test.each([
  ["SIGINT", "vcf2bed", ["-o", "out/x"], "cohort.stream"],
  ["SIGTERM", "ld-compute", ["-o", "out/pairs.tsv"], "cohort.stream"],
  ["SIGHUP", "ld-zarr", ["write", "out/ld.zarr"], "ld.rows"],
])("%s part-way leaves nothing of %s behind", async (signal, command, args, input) => {
  await box.ok("rm -rf out; mkdir out");
  const child = spawn(command, args, { cwd: box.folder, env: ENV, stdio: ["pipe", "ignore", "ignore"] });
  child.stdin.on("error", () => {}).write(box.bytes(input).subarray(0, -1000));
  await vi.waitFor(() => expect(readdirSync(box.path("out"))).not.toEqual([]), { timeout: 30_000 });
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([null, signal]);
  expect(readdirSync(box.path("out"))).toEqual([]);
});
