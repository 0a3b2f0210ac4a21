import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXECUTABLES } from "../support/definitions.ts";
import { ROOT, sandbox } from "../support/shell.ts";

const box = sandbox();
const manifestOf = (name) => JSON.parse(readFileSync(join(ROOT, "packages/commands", name, "package.json"), "utf8"));
const nextPatch = (version) => version.replace(/\d+$/, (patch) => String(Number(patch) + 1));

test("nx release gives a new version to a changed command and to the users of a changed library, and to no other", async () => {
  const tags = EXECUTABLES.map((name) => `git tag -f @ldpipe/${name}@${manifestOf(name).version}`);
  const report = await box.ok(
    `git init -q -b main .
     git -C "$ROOT" ls-files -z | tar -C "$ROOT" --null -T - -c | tar x
     ln -s "$ROOT/node_modules" .
     git config user.name test; git config user.email test@example.invalid
     git add -A; git commit -qm "Release"
     ${tags.join("\n")}
     echo >> packages/commands/ld-prune/src/main.ts; git commit -qam "Mend the pruning"
     echo >> packages/libs/plot/src/index.ts; git commit -qam "Draw more"
     echo >> docs/conventions.md; git commit -qam "Reword a page"
     nx release --dry-run --skip-publish
     git diff --exit-code`,
    { env: { ROOT, NX_DAEMON: "false", NO_COLOR: "1", FORCE_COLOR: "0" } },
  );
  const drawers = EXECUTABLES.filter((name) => "@ldpipe/plot" in manifestOf(name).devDependencies);
  const bumps = report.matchAll(/New version (\S+) written to manifest: packages\/commands\/([\w-]+)/g);
  expect(drawers).toContain("ld-plot");
  expect(Array.from(bumps, ([, version, name]) => `${name} ${version}`).sort()).toEqual(
    [...drawers, "ld-prune"].map((name) => `${name} ${nextPatch(manifestOf(name).version)}`).sort(),
  );
  expect(report).toMatch(/ld-prune\/CHANGELOG\.md for .*[^@]*- Mend the pruning/);
  expect(report).toMatch(/ld-plot\/CHANGELOG\.md for .*[^@]*- Draw more/);
  expect(report).not.toContain("Reword a page");
});
