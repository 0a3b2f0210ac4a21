// Only the build runs this folder, so none of it is in a command's bundle.
import type { Command, CommandGroup } from "../command.ts";
import { bashCompletions } from "./bash.ts";
import { fishCompletions } from "./fish.ts";
import { zshCompletions } from "./zsh.ts";

export { manPage } from "./man.ts";
export { readme } from "./readme.ts";

/** One script for each shell, by the ending of its file's name. */
export function completionScripts(executables: readonly (Command | CommandGroup)[]): Record<string, string> {
  return { bash: bashCompletions(executables), zsh: zshCompletions(executables), fish: fishCompletions(executables) };
}
