// Shipped beside each command's bundles. It runs one with V8's cache of its compiled code, where that has been made.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

/**
 * V8 matches a cache to its source by length alone, and not every change of Node shows in V8's version. So a cache is
 * named after both the release of Node and the bundle, whose own name holds a hash of its text.
 *
 * @param {string} bundle
 */
const cachePath = (bundle) => join(__dirname, `${bundle}.${process.version}-${process.arch}.cache`);

/**
 * @param {string} bundle
 * @param {Buffer} [cachedData]
 */
function compile(bundle, cachedData) {
  const filename = join(__dirname, bundle);
  return new Script(readFileSync(filename, "utf8"), { filename, cachedData });
}

/** @param {string} bundle */
function readCache(bundle) {
  try {
    return readFileSync(cachePath(bundle));
  } catch {
    return undefined;
  }
}

/** Node's modules that take long to load, and that most runs do without. */
const SLOW_BUILTIN = /^node:(child_process|crypto|net|os|v8|worker_threads|zlib)$/;

/**
 * Gives a slow module as a stand-in, which loads it at the first use of an export.
 *
 * @param {string} name
 */
function requireLazily(name) {
  if (!SLOW_BUILTIN.test(name)) return require(name);
  return new Proxy(
    {},
    {
      get: (_, key) => require(name)[key],
      ownKeys: () => Object.keys(require(name)),
      getOwnPropertyDescriptor: () => ({ enumerable: true, configurable: true }),
    },
  );
}

/** @param {string} bundle */
function run(bundle) {
  compile(bundle, readCache(bundle)).runInThisContext()(requireLazily, __filename, { exports: {} });
}

module.exports = { cachePath, compile, run };
