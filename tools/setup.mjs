// Makes a fresh or outdated clone ready to run: installs what the lockfile asks for, then builds.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";

/**
 * @param {string} lockfile
 * @returns {Record<string, { version?: string, bin?: object, optional?: boolean }>}
 */
function packagesOf(lockfile) {
  return existsSync(lockfile) ? JSON.parse(readFileSync(lockfile, "utf8")).packages : {};
}

const installed = packagesOf("node_modules/.package-lock.json");
const upToDate = Object.entries(packagesOf("package-lock.json")).every(
  ([path, { version, bin, optional }]) =>
    path === "" ||
    optional ||
    (path in installed && installed[path]?.version === version && isDeepStrictEqual(installed[path]?.bin, bin)),
);

// `npm ci` ends by building.
if (upToDate) await import("./build/index.mjs");
else execSync("npm ci --include=dev --loglevel=error", { stdio: ["ignore", process.stderr, process.stderr] });
