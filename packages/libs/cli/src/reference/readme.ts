import type { Command, CommandGroup } from "../command.ts";
import { operandEntry, usageOf, type Entry, type Section } from "../outline.ts";
import { chaptersOf } from "./chapters.ts";
import { EXIT_STATUSES, INPUT_AND_OUTPUT } from "./conventions.ts";

/** The README of an executable's own package, for a reader who has nothing else. */
export function readme(executable: Command | CommandGroup, version: string): string {
  const { name, summary, details = "" } = executable;
  const { chapters, shared } = chaptersOf(executable);
  const blocks = [
    `# ${name}`,
    `${markdown(summary)}. ${markdown(details)}`.trim(),
    "It is one of the ldpipe commands, small Unix tools for geneticists that work alone or in a pipe.",
    "## Install",
    "You need Node 20 or later, and no network. With a C compiler, the install also builds a faster kernel.",
    shell([
      `npm install -g ./ldpipe-${name}-${version}.tgz`,
      `man ${name}`,
      `eval "$(${name} --completions bash)"   # or zsh; in fish: ${name} --completions fish | source`,
    ]),
    ...chapters.flatMap(({ path, command, sections }) => [
      ...(command === executable
        ? ["## Usage"]
        : [`## ${path}`, markdown(`${command.summary}. ${command.details ?? ""}`).trim()]),
      shell([`${usageOf(path, command)} [OPTIONS]`]),
      ...table({ title: "Arguments", entries: command.operands.map(operandEntry) }),
      shell(command.examples.flatMap(({ describe, line }) => [`# ${describe}`, line])),
      ...sections.flatMap(table),
    ]),
    ...(shared.length > 0 ? ["## Options of every command", ...shared.flatMap(table)] : []),
    "## Input and output",
    ...INPUT_AND_OUTPUT,
    ...table({ title: "Exit status", entries: [...EXIT_STATUSES] }),
    "MIT licence. `dist/gen/THIRD-PARTY-LICENSES` has the notices of the packages that it holds.",
  ];
  return `${blocks.join("\n\n")}\n`;
}

function shell(lines: readonly string[]): string {
  return ["```sh", ...lines, "```"].join("\n");
}

function table({ title, entries }: Section): string[] {
  const row = ({ term, text }: Entry): string => `| \`${term.replaceAll("|", "\\|")}\` | ${markdown(text)} |`;
  return entries.length > 0 ? [[`| ${title} | |`, "| --- | --- |", ...entries.map(row)].join("\n")] : [];
}

function markdown(text: string): string {
  return text.replace(/[\\*<[|]/g, "\\$&").replace(/^ +/gm, "- ");
}
