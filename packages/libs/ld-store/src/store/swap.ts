// A store is built beside its place, as `.NAME.UNIQUE.tmp`, and renamed when it is complete. One that is already there
// is first moved aside to `.NAME.UNIQUE.old`, so an `.old` proves that the `.tmp` of the same name is complete. Only
// whole folders are ever renamed, which is why two writers cannot mix their chunks.
import { DataError, errorCode, temporaryPrefix, type Report } from "@ldpipe/io";
import { existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

const builtOf = (aside: string): string => aside.replace(/\.old$/, ".tmp");

/** Puts `built` in the place of `path`. `checkReplaceable` throws if what is there, at that moment, must stay. */
export function swapIn(built: string, path: string, checkReplaceable: () => void): void {
  const aside = built.replace(/\.tmp$/, ".old");
  let isSwapping = false;
  while (!tryRename(built, path)) {
    if (!existsSync(built)) {
      if (isSwapping) break; // Another run has finished this swap.
      throw new DataError(`cannot write ${path}: its temporary folder was removed`);
    }
    checkReplaceable();
    rmSync(aside, { recursive: true, force: true });
    isSwapping = tryRename(path, aside);
  }
  // Under the temporary's name, the old store is removed with it, and a half-removed one is never taken for a swap.
  if (existsSync(aside)) tryRename(aside, built);
}

/** Finishes any swap at `path` that a killed run left half done. */
export function finishSwap(path: string, report: Report): void {
  for (const aside of leftovers(path, ".old")) {
    if (!existsSync(path) && tryRename(builtOf(aside), path)) {
      report.note(`${path}: finished replacing the store, which an earlier run had left half done`);
    }
    if (existsSync(path)) rmSync(aside, { recursive: true, force: true });
  }
}

/** The hidden folders of runs that write `path`, or were killed while they did. */
export function leftovers(path: string, ending: ".old" | ".tmp"): string[] {
  const start = temporaryPrefix(path);
  const isLeftover = (name: string): boolean =>
    name.startsWith(start) && name.endsWith(ending) && /^\d+-\w+$/.test(name.slice(start.length, -ending.length));
  try {
    return readdirSync(dirname(path))
      .filter(isLeftover)
      .map((name) => join(dirname(path), name));
  } catch {
    return [];
  }
}

/** False if `to` is taken or `from` is gone. */
function tryRename(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    const code = errorCode(error);
    if (code === "ENOTEMPTY" || code === "EEXIST" || (code === "ENOENT" && !existsSync(from))) return false;
    throw error;
  }
}
