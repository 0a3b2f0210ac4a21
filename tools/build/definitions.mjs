import { build } from "esbuild";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { COMMANDS, LIBS, ROOT } from "./workspace.mjs";

/** @typedef {import("../../packages/libs/cli/src/command.ts").Command} Command */
/** @typedef {import("../../packages/libs/cli/src/command.ts").CommandGroup} CommandGroup */

/**
 * Stands in for `main` of the cli library, and keeps the executable instead of running it.
 *
 * @type {import("esbuild").Plugin}
 */
const KEEP_EXECUTABLES = {
  name: "keep-executables",
  setup({ onLoad }) {
    onLoad({ filter: /libs[/\\]cli[/\\]src[/\\]main\.ts$/ }, () => ({
      contents: "export const executables = []; export const main = (executable) => executables.push(executable);",
    }));
  },
};

/** Large, and needed by no definition. */
const DRAWING_AND_CODECS = ["@observablehq/plot", "linkedom", "@resvg/resvg-wasm", "numcodecs", "zarrita"];

/**
 * Loads the definitions of commands from their source, with the exports of some more modules of the libraries.
 *
 * @param {string[]} names
 * @param {string[]} modules paths from packages/libs
 * @param {string} [host] to run the commands too: a built one, whose kernels and other assets they then use
 * @returns {Promise<{ executables: (Command | CommandGroup)[] }>}
 */
export async function loadDefinitions(names, modules, host) {
  const script = join(COMMANDS, host ?? "ldpipe", "dist/js/main.js");
  const lines = [
    ...names.map((name) => `import ${JSON.stringify(join(COMMANDS, name, "src/main.ts"))};`),
    ...["cli/src/main.ts", ...modules].map((path) => `export * from ${JSON.stringify(join(LIBS, path))};`),
  ];
  const { outputFiles } = await build({
    stdin: { contents: lines.join("\n"), resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    define: { "import.meta.url": JSON.stringify(pathToFileURL(script).href) },
    supported: { "dynamic-import": false },
    external: host ? [] : DRAWING_AND_CODECS,
    plugins: [KEEP_EXECUTABLES],
    write: false,
  });
  const module = { exports: { executables: [] } };
  compileFunction(outputFiles[0]?.text ?? "", ["module", "require"])(module, createRequire(script));
  return module.exports;
}
