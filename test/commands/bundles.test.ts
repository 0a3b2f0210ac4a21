import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { EXECUTABLES } from "../support/definitions.ts";
import { ROOT } from "../support/shell.ts";

test.each(readdirSync(join(ROOT, "packages/libs")))("the indexes of %s stay in a bundle", (name) => {
  const { sideEffects } = JSON.parse(readFileSync(join(ROOT, "packages/libs", name, "package.json"), "utf8"));
  expect(sideEffects).toEqual(["**/index.ts"]);
});

describe.each(EXECUTABLES)("the bundles of %s", (name) => {
  const folder = join(ROOT, "packages/commands", name, "dist/js");
  const bundles = readdirSync(folder)
    .filter((file) => file.endsWith(".bundle.js"))
    .map((file) => [file, readFileSync(join(folder, file), "utf8")]);

  // esbuild would drop an index that only re-exports, and with it the start of a module behind `export *`, whose
  // constants then stay unset. So each library's package.json says that its indexes have side effects.
  test("start every module that they hold", () => {
    expect(bundles.some(([, text]) => /\binit_\w+=__esm/.test(text))).toBe(true);
    for (const [file, text] of bundles) {
      const started = new Set(text.match(/\binit_\w+(?=\(\))/g));
      const unstarted = (text.match(/\binit_\w+(?==__esm)/g) ?? []).filter((start) => !started.has(start));
      expect(unstarted, file).toEqual([]);
    }
  });

  test("hold none of the code that writes man pages and completions", () => {
    expect(bundles.filter(([, text]) => /COMPREPLY|#compdef|SYNOPSIS/.test(text)).map(([file]) => file)).toEqual([]);
  });
});
