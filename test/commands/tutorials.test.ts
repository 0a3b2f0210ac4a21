import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, sandbox } from "../support/shell.ts";

const box = sandbox();
const TUTORIALS = readdirSync(join(ROOT, "docs")).filter((name) => name.startsWith("tutorial-"));

test.each(TUTORIALS)("%s runs as written, and makes the files that it names", async (name) => {
  const page = readFileSync(join(ROOT, "docs", name), "utf8");
  const script = Array.from(page.matchAll(/^```sh\n([^]*?)^```/gm), ([, lines]) => lines).join("");
  const results = Array.from(script.matchAll(/ (?:-o|--plot) (\S+\.\w+)/g), ([, file]) => file);
  expect(results.length).toBeGreaterThan(1);
  await box.ok(`mkdir ${name}; cd ${name}\n${script}${results.map((file) => `test -s ${file}`).join("\n")}`);
});
