// Runs a TypeScript tool on Node 20: node tools/run.mjs TOOL.ts [ARGUMENTS]
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { bundle } from "./build/bundle.mjs";
import { ROOT } from "./build/workspace.mjs";

const [tool] = process.argv.splice(2, 1);
if (!tool) throw new Error("usage: node tools/run.mjs TOOL.ts [ARGUMENTS]");
const folder = join(ROOT, ".cache/tools", basename(dirname(resolve(tool))));
await bundle(resolve(tool), join(folder, "js"), join(folder, "gen"));
await import(pathToFileURL(join(folder, "js", `${basename(tool, ".ts")}.js`)).href);
