import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const ENV = { ...process.env, PATH: [join(ROOT, "node_modules/.bin"), process.env.PATH].join(delimiter) };

/** A file of the public data and peers' outputs that the peer tests need, in `../shared` or $LDPIPE_SHARED. */
export function shared(path) {
  const full = join(process.env.LDPIPE_SHARED ?? join(ROOT, "../shared"), path);
  if (!existsSync(full)) throw new Error(`${full} is missing; the peer tests need it`);
  return full;
}

/** A temporary folder in which to run shell lines. Make it at the top of a test file or of a `describe`. */
export function sandbox() {
  const folder = mkdtempSync(join(tmpdir(), "ldpipe-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);

  /** Runs a bash line, without pipefail, with the built commands on the PATH. */
  const run = (line, { input = "", env = {} } = {}) =>
    new Promise((resolve, reject) => {
      const child = spawn("bash", ["--norc", "-c", line], { cwd: folder, env: { ...ENV, ...env } });
      const [out, err] = [[], []];
      child.stdout.on("data", (chunk) => out.push(chunk));
      child.stderr.on("data", (chunk) => err.push(chunk));
      child.stdin.on("error", () => {}).end(input);
      child.on("error", reject);
      child.on("close", (status) =>
        resolve({ status, stdout: Buffer.concat(out).toString(), stderr: Buffer.concat(err).toString() }),
      );
    });

  /** Runs a line in which every command must succeed, and gives its standard output. */
  const ok = async (line, options) => {
    const { status, stdout, stderr } = await run(`set -eo pipefail; ${line}`, options);
    if (status !== 0) throw new Error(`\`${line}\` ended with ${status}:\n${stderr}`);
    return stdout;
  };

  return {
    folder,
    path,
    run,
    ok,
    exists: (name) => existsSync(path(name)),
    read: (name) => readFileSync(path(name), "utf8"),
    bytes: (name) => readFileSync(path(name)),
    write: (name, content) => writeFileSync(path(name), content),
  };
}

/** A table with a header line, as one object of strings a row. PLINK's padded tables need `separator` = /\s+/. */
export function parseTable(text, separator = /\t/) {
  const [names, ...rows] = text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(separator));
  return rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
}
