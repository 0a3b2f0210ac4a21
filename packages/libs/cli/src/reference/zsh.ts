import type { Command, CommandGroup } from "../command.ts";
import { commandsOf } from "../outline.ts";
import { completerOf, flagsOf, GROUP_FLAGS, shellWord, type Flag } from "./flags.ts";

/** The script may be sourced, or be saved in a folder of `fpath` under a name that starts with `_`. */
export function zshCompletions(executables: readonly (Command | CommandGroup)[]): string {
  const names = executables.map(({ name }) => name);
  return [
    `#compdef ${names.join(" ")}\n`,
    ...executables.flatMap((executable) => [
      ...commandsOf(executable).map(({ path, command }) => commandCompleter(path, command)),
      ...("commands" in executable ? [groupCompleter(executable)] : []),
    ]),
    ...names.map((name) => `compdef ${completerOf(name)} ${name}`),
    `if [[ $zsh_eval_context[-1] == loadautofunc ]]; then ${completerOf("")}\${service//-/_}; fi\n`,
  ].join("\n");
}

function commandCompleter(path: string, command: Command): string {
  const operands = command.operands.map(({ name, many }) => shellWord(`${many ? "*" : ""}:${name}:_files`));
  return `${completerOf(path)}() {\n${argumentsCall(flagsOf(command), operands)}\n}\n`;
}

function groupCompleter({ name, commands }: CommandGroup): string {
  const described = commands.map((command) => shellWord(`${command.name}:${command.summary}`));
  return [
    `${completerOf(name)}() {`,
    `  local -a subcommands=(${described.map((word) => `\n    ${word}`).join("")}\n  )`,
    `  local completer=${completerOf(name)}_\${words[2]//-/_}`,
    "  if (( CURRENT > 2 && $+functions[$completer] )); then",
    "    shift words",
    "    (( CURRENT-- ))",
    "    $completer",
    "    return",
    "  fi",
    argumentsCall(GROUP_FLAGS, [shellWord(":command:{_describe command subcommands}")]),
    "}\n",
  ].join("\n");
}

function argumentsCall(flags: readonly Flag[], operands: readonly string[]): string {
  return ["  _arguments -S", ...flags.flatMap(flagSpecs), ...operands].join(" \\\n    ");
}

function flagSpecs({ names, describe, placeholder, choices }: Flag): string[] {
  const escaped = (text: string): string => text.replace(/[\\[\]:]/g, "\\$&");
  const values = choices?.length ? `(${choices.join(" ")})` : choices ? " " : "_files";
  const value = placeholder ? `:${escaped(placeholder)}:${values}` : "";
  return names.map((name) => {
    const joiner = placeholder && name.startsWith("--") ? "=" : "";
    return shellWord(`(${names.join(" ")})${name}${joiner}[${escaped(describe)}]${value}`);
  });
}
