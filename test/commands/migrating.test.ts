import { expect, test } from "vitest";
import { makeManualFiles, PAGES } from "../support/manual.ts";
import { sandbox } from "../support/shell.ts";

const box = sandbox();

test("each of our lines in the tables of docs/migrating.md runs, after those above it", async () => {
  const tables = PAGES["docs/migrating.md"].match(/^\| [\w-]+ +\| ldpipe +\|\n(\|.*\n)+/gm);
  const lines = tables.flatMap((table) => table.match(/(?<=\| `)[^`]+(?=` +\|$)/gm));
  expect([tables.length, lines.length > 50]).toEqual([5, true]);
  await makeManualFiles(box);
  box.write("blocks.txt", "1 1 300000\n1 300000 700000\n2 1 700000\n");
  const failures = [];
  for (const line of lines) {
    const { status, stderr } = await box.run(`set -o pipefail; ${line.replaceAll("\\|", "|")} > /dev/null`);
    if (status !== 0) failures.push(`${line}: ${stderr}`);
  }
  expect(failures.join("")).toBe("");
});
