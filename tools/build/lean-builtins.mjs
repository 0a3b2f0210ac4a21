import { createRequire } from "node:module";

const NAMESPACE = "lean-builtin";

/**
 * Importing one of Node's modules reads all its exports, and for these two that loads streams and much else that Node
 * would otherwise put off. Each import is therefore turned into a `require` that reads only the names in use.
 *
 * @type {import("esbuild").Plugin}
 */
export const LEAN_BUILTINS = {
  name: NAMESPACE,
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(node:)?(fs|util)$/ }, ({ path, kind }) =>
      kind === "import-statement" ? { path: path.replace("node:", ""), namespace: NAMESPACE } : undefined,
    );
    onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({ contents: exportsOf(`node:${path}`) }));
  },
};

/** @param {string} builtin */
function exportsOf(builtin) {
  const names = Object.keys(createRequire(import.meta.url)(builtin));
  return [
    `const builtin = require("${builtin}");`,
    "const exportNamed = (name) => builtin[name];",
    "export default builtin;",
    ...names.map((name) => `export const ${name} = /* @__PURE__ */ exportNamed("${name}");`),
  ].join("\n");
}
