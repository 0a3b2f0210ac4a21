// Compiles C to WebAssembly with a clang that is itself WebAssembly, so that a build needs nothing but npm.
import { sep } from "node:path";

export const WASM_FLAGS = ["-ffreestanding", "-msimd128", "-mbulk-memory", "-mnontrapping-fptoint"];

// The stack and the constants must fit the memory that kernels/src/workspace.ts reserves below its arrays.
export const WASM_LINK_FLAGS = [
  "--no-entry",
  "--import-memory",
  "--export-dynamic",
  "--stack-first",
  "-zstack-size=262144",
  "--initial-memory=524288",
];

/** @typedef {import("@yowasp/clang").Tree} Tree */

/**
 * @param {string} file
 * @param {Map<string, Buffer>} sources
 * @param {string[]} flags
 */
export async function compileWasm(file, sources, flags) {
  /** @type {Tree} */
  const tree = {};
  for (const [path, bytes] of sources) {
    const names = path.split(sep);
    const folder = names.slice(0, -1).reduce((parent, name) => /** @type {Tree} */ (parent[name] ??= {}), tree);
    folder[String(names.at(-1))] = new Uint8Array(bytes);
  }
  return run("clang", [...flags, "-I.", "-c", file.replaceAll(sep, "/")], tree);
}

/** @param {Buffer[]} objects */
export function linkWasm(objects) {
  const tree = Object.fromEntries(objects.map((bytes, at) => [`${at}.o`, new Uint8Array(bytes)]));
  return run("wasm-ld", [...WASM_LINK_FLAGS, ...Object.keys(tree)], tree);
}

/**
 * @param {"clang" | "wasm-ld"} tool
 * @param {string[]} args
 * @param {Tree} tree
 */
async function run(tool, args, tree) {
  const { commands, runLLVM } = await import("@yowasp/clang");
  // Left to load itself, clang reports its progress on standard output, where `npm pack` prints the tarball's name.
  await runLLVM(undefined, {}, { fetchProgress() {} });
  const log = (/** @type {Uint8Array | null} */ bytes) => void (bytes && process.stderr.write(bytes));
  try {
    const files = await commands[tool]([...args, "-o", "output"], tree, { stdout: log, stderr: log });
    return /** @type {Uint8Array} */ (files?.output);
  } catch (error) {
    // Printed as it is, the error would list the text of every source file.
    throw Object.assign(/** @type {Error} */ (error), { files: undefined });
  }
}
