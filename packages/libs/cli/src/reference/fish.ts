import type { Command, CommandGroup } from "../command.ts";
import { flagsOf, GROUP_FLAGS, type Flag } from "./flags.ts";

export function fishCompletions(executables: readonly (Command | CommandGroup)[]): string {
  return executables.map((executable) => `${linesOf(executable).join("\n")}\n`).join("\n");
}

function linesOf(executable: Command | CommandGroup): string[] {
  const complete = `complete -c ${executable.name}`;
  if (!("commands" in executable)) return flagsOf(executable).map((flag) => `${complete} ${flagSpec(flag)}`);
  const atFirst = `${complete} -n __fish_use_subcommand`;
  return [
    ...GROUP_FLAGS.map((flag) => `${atFirst} ${flagSpec(flag)}`),
    ...executable.commands.flatMap((command) => {
      const condition = fishWord(`contains -- (commandline -opc)[2] ${command.name}; and not __fish_use_subcommand`);
      return [
        `${atFirst} -f -a ${command.name} -d ${fishWord(command.summary)}`,
        ...flagsOf(command).map((flag) => `${complete} -n ${condition} ${flagSpec(flag)}`),
      ];
    }),
  ];
}

function flagSpec({ names, describe, placeholder, choices }: Flag): string {
  const spellings = names.map((name) => name.replace(/^--?/, (dashes) => (dashes === "-" ? "-s " : "-l ")));
  const value = choices ? `-x -a ${fishWord(choices.join(" "))}` : "-r";
  return [...spellings, ...(placeholder ? [value] : []), "-d", fishWord(describe)].join(" ");
}

function fishWord(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}
