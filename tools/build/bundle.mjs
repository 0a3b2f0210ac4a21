import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { compile } from "./compile.mjs";
import { licencesOf } from "./licences.mjs";
import { LIBS, packageNames, ROOT } from "./workspace.mjs";

const RUNTIME = join(ROOT, "tools/build/runtime");

/** @type {Map<string, ReturnType<typeof compile>>} Commands share workers and packages. */
const compiled = new Map();

/** @param {string} entry */
function compileOnce(entry, isPackage = false) {
  const result = compiled.get(entry) ?? compile(entry, isPackage);
  compiled.set(entry, result);
  return result;
}

/**
 * Bundles `entry` into `codeFolder`, with each `src/NAME.worker.ts` that it starts as `NAME.worker.js` beside it, and
 * copies the `gen/` of the libraries that it uses into `assetFolder`, with the licences of the packages that it holds.
 *
 * @param {string} entry
 * @param {string} codeFolder
 * @param {string} assetFolder
 */
export async function bundle(entry, codeFolder, assetFolder) {
  const main = await compile(entry);
  const libs = packageNames(LIBS).filter((lib) =>
    main.sources.some((path) => path.startsWith(`packages/libs/${lib}/`)),
  );
  const workers = libs.flatMap(workersOf).filter((path) => main.text.includes(`${basename(path, ".ts")}.js`));
  const programs = [main, ...(await Promise.all(workers.map((path) => compileOnce(path))))];
  const sources = programs.flatMap((program) => program.sources);

  const code = new Map([
    ["package.json", '{ "type": "commonjs" }\n'],
    ...filesUnder(RUNTIME).map((name) => /** @type {const} */ ([name, readFileSync(join(RUNTIME, name), "utf8")])),
    ...[entry, ...workers].flatMap((path, at) => programFiles(basename(path, ".ts"), programs[at]?.text ?? "")),
  ]);
  for (const [name, path] of new Map(programs.flatMap(({ packages }) => [...packages]))) {
    const large = await compileOnce(path, true);
    code.set(name, large.text);
    sources.push(...large.sources);
  }
  syncFolder(codeFolder, new Map([...code].map(([name, text]) => [join(codeFolder, name), Buffer.from(text)])));
  await promisify(execFile)(process.execPath, [join(codeFolder, "precompile.cjs")]);

  const assets = libs.flatMap((lib) => {
    const gen = join(LIBS, lib, "gen");
    return filesUnder(gen).map(
      (name) => /** @type {const} */ ([join(assetFolder, name), readFileSync(join(gen, name))]),
    );
  });
  const licences = Buffer.from(licencesOf(sources));
  syncFolder(assetFolder, new Map([...assets, [join(assetFolder, "THIRD-PARTY-LICENSES"), licences]]));
}

/**
 * A program's bundle, as runtime/load.cjs takes it, and the script that starts it.
 *
 * @param {string} name
 * @param {string} text
 * @returns {[string, string][]}
 */
function programFiles(name, text) {
  const file = `${name}-${createHash("sha256").update(text).digest("hex").slice(0, 16)}.bundle.js`;
  return [
    [file, `(function(require,__filename,module){${text}})`],
    [`${name}.js`, `require("./load.cjs").run("${file}");\n`],
  ];
}

/** @param {string} lib */
function workersOf(lib) {
  const source = join(LIBS, lib, "src");
  return filesUnder(source)
    .filter((name) => name.endsWith(".worker.ts"))
    .map((name) => join(source, name));
}

/** @param {string} folder */
function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile());
}

/**
 * Makes `folder` hold exactly `files`, and their code caches. Each appears whole and unchanged ones are left alone, so a rebuild does not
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
  for (const name of filesUnder(folder)) {
    const owner = name.replace(/(?<=\.bundle\.js)\..*/, "");
    if (!files.has(join(folder, owner))) rmSync(join(folder, name), { force: true });
  }
}
