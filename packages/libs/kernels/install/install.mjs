// The `install` script of a packed command: builds the add-ons beside itself. Failure is no error, as WebAssembly runs.
import { existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { addonFile, buildAddon, TARGETS } from "./addon.mjs";

const here = fileURLToPath(new URL(".", import.meta.url));

/** @param {string} target */
async function install(target) {
  const path = join(here, addonFile(target));
  if (existsSync(path)) return;
  const workFolder = mkdtempSync(join(here, "build-"));
  try {
    renameSync(await buildAddon({ target, sourceFolder: join(here, "c"), workFolder }), path);
  } catch (error) {
    console.error(`ldpipe: the ${target} add-on was not built, so a slower kernel will run. ${error}`);
  } finally {
    rmSync(workFolder, { recursive: true, force: true });
  }
}

await Promise.all(Object.keys(TARGETS[process.arch] ?? {}).map(install));
