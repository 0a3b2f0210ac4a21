import { defineCommand, text } from "@ldpipe/cli";
import { counted, DataError, releaseTemporary, temporaryBeside, withFile, type Job } from "@ldpipe/io";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, realpathSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { text as readText } from "node:stream/consumers";
import { installedCommands } from "./installed.ts";
import { STEPS } from "./steps.ts";

const SHOWN_LINES = 5;

export const demo = defineCommand({
  name: "demo",
  summary: "Run each pipeline on simulated data, showing it and the start of its output",
  operands: [],
  options: { folder: text("FOLDER", "keep the files in FOLDER, which must be new or empty") },
  examples: [{ describe: "Run the demo and keep its files", line: "ldpipe demo --folder demo" }],
  async run({ folder }, job) {
    const scratch = makeScratch(job);
    if (folder !== undefined) makeEmptyFolder(folder);
    // A closed standard output ends the demo quietly.
    process.stdout.on("error", () => process.exit(141));
    for (const { title, line } of STEPS) {
      await show(`\n# ${title}\n$ ${line}\n`);
      await show(excerpt(await runLine(line, folder ?? scratch, join(scratch, "bin"))));
    }
    const ending = folder === undefined ? "Add --folder FOLDER to keep the files." : `The files are in ${folder}.`;
    await show(`\n${ending} Every command has --help.\n`);
  },
});

/** Never returns if the write fails, so that no step starts in a folder that is about to be removed. */
function show(lines: string): Promise<void> {
  return new Promise((resolve) => process.stdout.write(lines, (error) => error || resolve()));
}

/** A temporary folder whose bin/ links to the commands, so that the demo works without them on the PATH. */
function makeScratch(job: Job): string {
  const scratch = temporaryBeside(join(tmpdir(), "ldpipe-demo"));
  job.defer(() => releaseTemporary(scratch));
  const self = { name: "ldpipe", script: realpathSync(process.argv[1]!) };
  withFile("write", scratch, () => {
    mkdirSync(scratch, { mode: 0o700 });
    mkdirSync(join(scratch, "bin"));
    for (const { name, script } of [...installedCommands(), self]) symlinkSync(script, join(scratch, "bin", name));
  });
  return scratch;
}

function makeEmptyFolder(folder: string): void {
  withFile("write", folder, () => mkdirSync(folder, { recursive: true }));
  if (readdirSync(folder).length > 0) throw new DataError(`${folder} is not empty; name a new folder`);
}

async function runLine(line: string, cwd: string, bin: string): Promise<string> {
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  const shell = spawn("sh", ["-c", line], { cwd, env: { ...process.env, PATH }, stdio: ["ignore", "pipe", "inherit"] });
  const [output, [status]] = await Promise.all([readText(shell.stdout), once(shell, "close")]);
  if (status !== 0) throw new DataError(`this step ended with status ${status}`);
  return output;
}

function excerpt(output: string): string {
  const lines = output.split(/(?<=\n)/);
  const rest = lines.splice(SHOWN_LINES);
  return lines.join("") + (rest.length > 0 ? `… and ${counted(rest.length, "more line")}\n` : "");
}
