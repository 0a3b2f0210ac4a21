import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadDefinitions } from "./definitions.mjs";
import { COMMANDS, packageNames, ROOT } from "./workspace.mjs";

/** It comes with every other command, so it has the completions of all. */
const UMBRELLA = "ldpipe";

/**
 * Writes the commands' man pages, shell completions and READMEs from the definitions of their options.
 *
 * @param {string[]} names
 */
export async function writeManuals(names) {
  const loaded = await loadDefinitions(names.includes(UMBRELLA) ? packageNames(COMMANDS) : names, [
    "cli/src/reference/index.ts",
  ]);
  const { executables, completionScripts, manPage, readme } =
    /** @type {typeof loaded & typeof import("../../packages/libs/cli/src/reference/index.ts")} */ (loaded);
  for (const executable of executables.filter(({ name }) => names.includes(name))) {
    const { name } = executable;
    const folder = join(COMMANDS, name);
    const { version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    for (const [shell, script] of Object.entries(completionScripts(name === UMBRELLA ? executables : [executable]))) {
      update(join(folder, `dist/completions/${name}.${shell}`), script);
    }
    update(join(folder, `dist/man/${name}.1`), manPage(executable, version));
    update(join(folder, "README.md"), readme(executable, version));
    update(join(folder, "LICENSE"), readFileSync(join(ROOT, "LICENSE"), "utf8"));
  }
}

/**
 * @param {string} path
 * @param {string} text
 */
function update(path, text) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
