import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ENV, ROOT, sandbox } from "../support/shell.ts";
import { makeStudy } from "../support/study.ts";

const helpOf = (path) => execFileSync("bash", ["-c", `${path} --help`], { env: ENV, encoding: "utf8" });
const sectionOf = (help, title) => help.split("\n\n").find((section) => section.startsWith(`${title}:`)) ?? "";
const doc = (name) => readFileSync(join(ROOT, name), "utf8");

const EXECUTABLES = readdirSync(join(ROOT, "packages/commands"));
/** What a user types, such as `ld-zarr read`, with its help. */
const COMMANDS = EXECUTABLES.flatMap((name) => {
  const help = helpOf(name);
  const subcommands = [...sectionOf(help, "Commands").matchAll(/^ {2}([a-z-]+)/gm)].map(
    ([, word]) => `${name} ${word}`,
  );
  return subcommands.length > 0 ? subcommands.map((path) => [path, helpOf(path)]) : [[name, help]];
});

const box = sandbox();
beforeAll(async () => {
  await makeStudy(box);
  await box.ok("mkdir .study && mv * .study");
});

describe.each(COMMANDS)("%s", (path, help) => {
  test("has examples, and they work", async () => {
    const examples = [...sectionOf(help, "Examples").matchAll(/^ {2}([^#].*)/gm)].map(([, line]) => line);
    expect(examples.join("\n")).toContain(path);
    // The examples of one command may build on each other.
    await box.ok("rm -rf ./* && cp -r .study/* .");
    for (const line of examples) {
      const { status, stderr } = await box.run(`{ ${line}\n} > /dev/null`);
      expect({ line, status, stderr }).toEqual({ line, status: 0, stderr: expect.not.stringContaining("error:") });
    }
  });

  test("has every flag in the manual", () => {
    const pages = [`docs/commands/${path.split(" ")[0]}.md`, "docs/conventions.md", "docs/genotypes.md"];
    const documented = new Set(pages.flatMap((page) => doc(page).match(/--[a-z0-9-]+/g)));
    const flags = [...help.matchAll(/^ {2}(?:-\w, )?(--[a-z0-9-]+)/gm)].map(([, flag]) => flag);
    expect(flags).toContain("--threads");
    expect(flags.filter((flag) => !documented.has(flag))).toEqual([]);
  });

  test("refuses an unknown flag with status 2", async () => {
    expect(await box.run(`${path} --frobnicate`)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(`${path}: error: unknown flag --frobnicate`),
    });
  });
});

test.each(EXECUTABLES)("%s is installed with the root package, listed, and gives its own version", async (name) => {
  expect(JSON.parse(doc("package.json")).bin[name]).toBe(`packages/commands/${name}/bin.cjs`);
  expect(doc("README.md")).toContain(`docs/commands/${name}.md`);
  expect(await box.ok("ldpipe")).toContain(name);
  const { version } = JSON.parse(doc(`packages/commands/${name}/package.json`));
  expect(await box.ok(`${name} --version`)).toMatch(new RegExp(`^${name} ${version} \\(kernel: \\w+\\)\n$`));
});
