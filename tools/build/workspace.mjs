import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const LIBS = join(ROOT, "packages/libs");
export const COMMANDS = join(ROOT, "packages/commands");

/** @param {string} folder LIBS or COMMANDS */
export function packageNames(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name);
}
