import type { Command } from "../command.ts";
import { flagOf, type Option } from "../option.ts";
import { allOptions } from "../outline.ts";

/** An option as a shell needs to know it. */
export interface Flag extends Option<unknown> {
  /** `-o` and `--output`. */
  readonly names: readonly string[];
}

export function flagsOf(command: Pick<Command, "options">): Flag[] {
  return Object.entries<Option<unknown>>(allOptions(command)).map(([key, option]) => ({
    ...option,
    names: option.alias ? [`-${option.alias}`, flagOf(key)] : [flagOf(key)],
  }));
}

/** What an executable takes in place of a subcommand. */
export const GROUP_FLAGS = flagsOf({ options: {} }).filter(({ names }) =>
  names.some((name) => ["--help", "--version", "--completions"].includes(name)),
);

/** Quotes text for bash and zsh. */
export function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The name of the shell function that completes a command. */
export function completerOf(path: string): string {
  return `_ldpipe_${path.replace(/\W/g, "_")}`;
}
