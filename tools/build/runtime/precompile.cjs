// Shipped beside each command's bundles, and run by the build and at install: makes the caches that load.cjs reads.
const { existsSync, readdirSync, renameSync, writeFileSync } = require("node:fs");
const { setFlagsFromString } = require("node:v8");
const { cachePath, compile } = require("./load.cjs");

for (const bundle of readdirSync(__dirname).filter((name) => name.endsWith(".bundle.js"))) {
  const path = cachePath(bundle);
  if (existsSync(path)) continue;
  // V8 compiles a function at its first call unless told otherwise, and refuses a cache made under other flags.
  setFlagsFromString("--no-lazy");
  const script = compile(bundle);
  setFlagsFromString("--lazy");
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, script.createCachedData());
  renameSync(temporary, path);
}
