import type { Command, CommandGroup } from "../command.ts";
import { commandsOf } from "../outline.ts";
import { completerOf, flagsOf, GROUP_FLAGS, shellWord, type Flag } from "./flags.ts";

// Both need only bash 3.2, which macOS has, and not the bash-completion package. Bash splits --flag=value at the =.
const HELPERS = `_ldpipe__words() {
  word=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD - 1]} COMPREPLY=()
  if [[ $word == = ]]; then word=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD - 2]}; fi
}

_ldpipe__offer() {
  compopt +o default 2> /dev/null
  local choice
  for choice; do [[ $choice != "$word"* ]] || COMPREPLY+=("$choice"); done
}
`;

export function bashCompletions(executables: readonly (Command | CommandGroup)[]): string {
  const scripts = executables.flatMap((executable) => [
    ...commandsOf(executable).map(({ path, command }) => completer(path, flagsOf(command))),
    ...("commands" in executable ? [groupCompleter(executable)] : []),
    `complete -o default -F ${completerOf(executable.name)} ${executable.name}\n`,
  ]);
  return [HELPERS, ...scripts].join("\n");
}

function groupCompleter(group: CommandGroup): string {
  const handOvers = commandsOf(group).map(
    ({ path, command }) => `    ${command.name}) ${completerOf(path)}; return ;;`,
  );
  const start = ["  ((COMP_CWORD > 1)) && case ${COMP_WORDS[1]} in", ...handOvers, "  esac"];
  const names = group.commands.map(({ name }) => name);
  return completer(group.name, GROUP_FLAGS, start, offer(names));
}

/** Where it offers nothing, bash completes the names of files. */
function completer(path: string, flags: readonly Flag[], start: readonly string[] = [], operands = ":"): string {
  const valued = flags.filter(({ placeholder }) => placeholder);
  return [
    `${completerOf(path)}() {`,
    ...start,
    "  local word previous",
    "  _ldpipe__words",
    "  case $previous in",
    ...valued.map(({ names, choices }) => `    ${names.join("|")}) ${choices ? offer(choices) : ":"} ;;`),
    `    *) if [[ $word == -* ]]; then ${offer(flags.map(({ names }) => names.at(-1)!))}; else ${operands}; fi ;;`,
    "  esac",
    "}\n",
  ].join("\n");
}

function offer(words: readonly string[]): string {
  return ["_ldpipe__offer", ...words.map((word) => (/^[\w.-]+$/.test(word) ? word : shellWord(word)))].join(" ");
}
