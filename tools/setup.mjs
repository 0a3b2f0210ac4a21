// Makes a fresh or outdated clone ready to run: installs what the lockfile asks for, then builds.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

/**
 * @param {string} lockfile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesOf(lockfile) {
  return existsSync(lockfile) ? JSON.parse(readFileSync(lockfile, "utf8")).packages : {};
}

const installed = packagesOf("node_modules/.package-lock.json");
const upToDate = Object.entries(packagesOf("package-lock.json")).every(
  ([path, { version, optional }]) =>
    path === "" || optional || (path in installed && installed[path]?.version === version),
);

// `npm ci` ends by building.
if (upToDate) await import("./build/index.mjs");
else execSync("npm ci --include=dev --loglevel=error", { stdio: ["ignore", process.stderr, process.stderr] });
