import { ESLint } from "eslint";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import typescript from "typescript-eslint";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT, sandbox } from "../support/shell.ts";

describe("the boundary rule", () => {
  const box = sandbox();
  const eslint = new ESLint({ cwd: ROOT, overrideConfig: typescript.configs.disableTypeChecked });
  const breaches = async (importer, imported) => {
    const [{ messages }] = await eslint.lintText(`import "${imported}";\n`, {
      filePath: `packages/${importer}/src/main.ts`,
    });
    return messages.filter(({ ruleId }) => ruleId === "@nx/enforce-module-boundaries").length;
  };
  // Without a cached project graph, the rule passes everything.
  beforeAll(() => box.ok('cd "$ROOT" && nx show projects', { env: { ROOT } }));

  test("lets a library import the layers below", async () => expect(await breaches("libs/ld", "@ldpipe/io")).toBe(0));

  test.each([
    ["libs/io", "@ldpipe/genome"],
    ["libs/ld", "@ldpipe/cli"],
    ["libs/cli", "@ldpipe/genotypes"],
    ["commands/ld-score", "../../vcf2bed/src/main.ts"],
  ])("stops %s from importing %s", async (importer, imported) => expect(await breaches(importer, imported)).toBe(1));
});

test("the lockfile ties no package to a registry", () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  expect(Object.values(packages).filter(({ resolved }) => resolved?.includes("://"))).toEqual([]);
});
