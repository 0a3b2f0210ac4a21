// What docs/conventions.md promises, as checks of any row of the command table.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, openSync, readdirSync, writeSync } from "node:fs";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { lineOf, makeRowFiles, outputOf, ROWS, showing } from "./command-table.ts";
import { expectFailure } from "./failure.ts";
import { ENV, parseTable, sandbox } from "./shell.ts";

/** What a check may require of a row. */
export const isPiped = ({ input }) => input !== undefined && !input.endsWith(".zarr");
export const printsData = ({ writes }) => ["table", "text", "picture"].includes(writes);
export const writesFile = (row) => printsData(row) || row.writes === "store";
export const writesTable = ({ writes }) => writes === "table";
export const readsTable = ({ input }) => input?.endsWith(".tsv") ?? false;

/**
 * Runs each check on each row that it applies to. A check is `[name, applies(row), check(run)]`, where `run` is a
 * `RowRun` whose folder `out` is empty.
 */
export function checkEveryCommand(checks) {
  const box = sandbox();
  beforeAll(() => makeRowFiles(box));
  const checksOf = (path) => checks.filter(([, applies]) => applies(ROWS[path]));
  describe.each(Object.keys(ROWS).filter((path) => checksOf(path).length > 0))("%s", (path) => {
    const run = new RowRun(box, path);
    for (const [name, , check] of checksOf(path)) {
      test(name, async () => {
        await box.ok("rm -rf out in; mkdir out in");
        await check(run);
      });
    }
  });
}

class RowRun {
  constructor(box, path) {
    Object.assign(this, ROWS[path], { box, path, output: outputOf(path) });
  }

  line(places) {
    return lineOf(this.path, places);
  }

  /** The line that writes to `output`, if the command writes any. */
  saving(input) {
    return this.line({ input, output: this.output });
  }

  /** The plainest run, from a file to standard output, with which all others are compared. It is made once. */
  get plain() {
    const line = printsData(this) ? this.line() : `${this.saving()}; ${showing(this.output)}; rm -rf out/*`;
    return (this.plainRun ??= this.box.run(`set -e; ${line}`));
  }

  /** Expects a line that ends in `saving` to save the result of the plain run, and nothing else. */
  async expectSameResult(line) {
    const { stdout } = await this.plain;
    expect(await this.box.ok(`${line}; ${showing(this.output)}`)).toBe(stdout);
    expect(this.left()).toHaveLength(this.output ? 1 : 0);
  }

  async expectRefusal(line, message, status = 1) {
    expectFailure(await this.box.run(line), message, status);
    expect(this.left()).toEqual([]);
  }

  left() {
    return readdirSync(this.box.path("out"));
  }

  /** Signals a run whose output has been begun. It cannot end by itself, as its `--dropped` is a full pipe. */
  async interrupt(signal, line = `exec ${this.saving()} --dropped in/pipe`) {
    await this.box.ok("mkfifo in/pipe");
    const pipe = openSync(this.box.path("in/pipe"), constants.O_RDWR | constants.O_NONBLOCK);
    expect(() => {
      for (;;) writeSync(pipe, Buffer.alloc(4096));
    }).toThrow("EAGAIN");
    const child = spawn("bash", ["--norc", "-c", line], { cwd: this.box.folder, env: ENV, stdio: "ignore" });
    const exit = once(child, "exit");
    try {
      await vi.waitFor(() => expect(this.left()).not.toEqual([]), { timeout: 60_000, interval: 20 });
      child.kill(signal);
      await vi.waitFor(() => expect(child.signalCode).toBe(signal), { timeout: 30_000, interval: 20 });
    } finally {
      child.kill("SIGKILL");
      await exit;
      closeSync(pipe);
    }
  }
}

const asValue = (cell) => (cell === "NA" || cell === null ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
const withValues = (row) => Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, asValue(cell)]));

export function asNdjson(table) {
  return parseTable(table)
    .map((row) => `${JSON.stringify(withValues(row))}\n`)
    .join("");
}

/** Numbers may be spelled in other ways. */
export function expectSameCells(ndjson, table) {
  const lines = ndjson.trim().split("\n");
  expect(lines.map((line) => `${JSON.stringify(withValues(JSON.parse(line)))}\n`).join("")).toBe(asNdjson(table));
}
