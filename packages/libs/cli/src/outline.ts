// What the help, the man pages, the READMEs and the shell completions all say of a command.
import type { Command, CommandGroup, Operand } from "./command.ts";
import { choice, flagOf, type Option } from "./option.ts";
import { commonOptions } from "./shared-options.ts";

/** An argument or a flag as it is typed, and what it does. */
export interface Entry {
  readonly term: string;
  readonly text: string;
}

export interface Section {
  readonly title: string;
  readonly entries: Entry[];
}

export const completionsOption = {
  ...choice(["bash", "zsh", "fish"], "print the script that completes the command in bash, zsh or fish"),
  placeholder: "SHELL",
  group: commonOptions.help.group,
};

/** A command's own options, and those that every command has. */
export function allOptions({ options }: Pick<Command, "options">) {
  return { ...options, ...commonOptions, completions: completionsOption };
}

/** Each command of an executable, with what the user types to run it: `ld-zarr read`. */
export function commandsOf(executable: Command | CommandGroup): { path: string; command: Command }[] {
  if (!("commands" in executable)) return [{ path: executable.name, command: executable }];
  return executable.commands.map((command) => ({ path: `${executable.name} ${command.name}`, command }));
}

export function usageOf(path: string, { operands }: Command): string {
  const usages = operands.map(({ name, standardInput, many }) => {
    const usage = many ? `${name}...` : name;
    return standardInput ? `[${usage}]` : usage;
  });
  return [path, ...usages].join(" ");
}

export function operandEntry({ name, describe, standardInput }: Operand): Entry {
  return { term: name, text: standardInput ? `${describe} (default, or -: standard input)` : describe };
}

export function optionSections(command: Command): Section[] {
  const sections = new Map<string, Section>();
  for (const [key, option] of Object.entries<Option<unknown>>(allOptions(command))) {
    const title = option.group ?? "Options";
    if (!sections.has(title)) sections.set(title, { title, entries: [] });
    sections.get(title)!.entries.push(optionEntry(key, option));
  }
  return [...sections.values()];
}

function optionEntry(key: string, { alias, placeholder, describe, defaultText }: Option<unknown>): Entry {
  const term = [alias && `-${alias},`, flagOf(key), placeholder].filter(Boolean).join(" ");
  return { term, text: defaultText === undefined ? describe : `${describe} (default: ${defaultText})` };
}
