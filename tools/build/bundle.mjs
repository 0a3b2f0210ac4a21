import { build } from "esbuild";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { LEAN_BUILTINS } from "./lean-builtins.mjs";
import { licencesOf } from "./licences.mjs";
import { LIBS, packageNames, ROOT } from "./workspace.mjs";

// Bundled CommonJS dependencies still call `require` for Node's own modules.
const REQUIRE_SHIM =
  'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);';

/**
 * `yargs/helpers` also loads yargs' terminal layout and translations, which the parser does not use and which slow every
 * start. Declaring them free of side effects lets esbuild leave them out.
 *
 * @type {import("esbuild").Plugin}
 */
const LEAN_YARGS = {
  name: "lean-yargs",
  setup({ onResolve }) {
    onResolve({ filter: /platform-shims\/esm\.mjs$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path),
      sideEffects: false,
    }));
  },
};

/**
 * Bundles `entry` into `codeFolder`, with each `src/NAME.worker.ts` of the libraries that it uses as `NAME.worker.js`
 * beside it, and copies those libraries' `gen/` into `assetFolder`, with the licences of the packages that it holds.
 *
 * @param {string} entry
 * @param {string} codeFolder
 * @param {string} assetFolder
 */
export async function bundle(entry, codeFolder, assetFolder) {
  const { metafile } = await compile([entry], codeFolder);
  const used = sourcesOf(metafile);
  const libs = packageNames(LIBS).filter((lib) => used.some((path) => path.startsWith(`packages/libs/${lib}/`)));
  const { outputFiles, metafile: whole } = await compile([entry, ...libs.flatMap(workersOf)], codeFolder);
  syncFolder(codeFolder, new Map(outputFiles.map((file) => [file.path, file.contents])));

  const assets = libs.flatMap((lib) => {
    const gen = join(LIBS, lib, "gen");
    return filesUnder(gen).map(
      (name) => /** @type {const} */ ([join(assetFolder, name), readFileSync(join(gen, name))]),
    );
  });
  const licences = Buffer.from(licencesOf(sourcesOf(whole)));
  syncFolder(assetFolder, new Map([...assets, [join(assetFolder, "THIRD-PARTY-LICENSES"), licences]]));
}

/** @param {import("esbuild").Metafile} metafile */
function sourcesOf({ outputs }) {
  return Object.values(outputs).flatMap((output) => Object.keys(output.inputs));
}

/** @param {string} lib */
function workersOf(lib) {
  const source = join(LIBS, lib, "src");
  return filesUnder(source)
    .filter((name) => name.endsWith(".worker.ts"))
    .map((name) => join(source, name));
}

/**
 * @param {string[]} entryPoints
 * @param {string} outdir
 */
function compile(entryPoints, outdir) {
  return build({
    entryPoints: [...new Set(entryPoints)],
    entryNames: "[name]",
    outdir,
    absWorkingDir: ROOT,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: REQUIRE_SHIM },
    plugins: [LEAN_YARGS, LEAN_BUILTINS],
    metafile: true,
    write: false,
  });
}

/** @param {string} folder */
function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile());
}

/**
 * Makes `folder` hold exactly `files`. Each appears whole and unchanged ones are left alone, so a rebuild does not
 * disturb commands that are running.
 *
 * @param {string} folder
 * @param {Map<string, Uint8Array>} files
 */
export function syncFolder(folder, files) {
  for (const [path, bytes] of files) {
    if (existsSync(path) && readFileSync(path).equals(bytes)) continue;
    mkdirSync(dirname(path), { recursive: true });
    const temporary = `${folder}.${process.pid}.tmp`;
    writeFileSync(temporary, bytes);
    renameSync(temporary, path);
  }
  for (const name of filesUnder(folder))
    if (!files.has(join(folder, name))) rmSync(join(folder, name), { force: true });
}
