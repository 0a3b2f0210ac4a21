import type { Command, CommandGroup, Example, Operand } from "./command.ts";
import { flagOf, type Option } from "./option.ts";
import { commonOptions } from "./shared-options.ts";

const WIDTH = 100;
const TERM_WIDTH = 28;

/** `path` is what the user types to run the command: `ld-zarr read`. */
export function commandHelp(path: string, command: Command): string {
  const groups = new Map<string, string[]>();
  for (const [key, option] of Object.entries<Option<unknown>>({ ...command.options, ...commonOptions })) {
    const group = option.group ?? "Options";
    groups.set(group, [...(groups.get(group) ?? []), optionEntry(key, option)]);
  }
  return paragraphs([
    `Usage: ${[path, ...command.operands.map(operandUsage), "[OPTIONS]"].join(" ")}`,
    ...introduction(command),
    section("Arguments", command.operands.map(operandEntry)),
    ...[...groups].map(([group, entries]) => section(group, entries)),
    section("Examples", command.examples.map(exampleEntry)),
  ]);
}

export function groupHelp(group: CommandGroup): string {
  const { name, commands } = group;
  return paragraphs([
    `Usage: ${name} COMMAND [ARGUMENTS] [OPTIONS]`,
    ...introduction(group),
    section(
      "Commands",
      commands.map((command) =>
        entry([command.name, ...command.operands.map(operandUsage)].join(" "), command.summary),
      ),
    ),
    section(
      "Examples",
      commands.flatMap(({ examples }) => examples.slice(0, 1).map(exampleEntry)),
    ),
    `Run \`${name} COMMAND --help\` for a command's options.`,
  ]);
}

function introduction({ summary, details = "" }: Command | CommandGroup): string[] {
  const lines = details.split("\n").flatMap((line) => wrap(line, WIDTH));
  return [`${summary}.`, lines.join("\n")];
}

function operandUsage({ name, standardInput, many }: Operand): string {
  const usage = many ? `${name}...` : name;
  return standardInput ? `[${usage}]` : usage;
}

function operandEntry({ name, describe, standardInput }: Operand): string {
  return entry(name, standardInput ? `${describe} (default, or -: standard input)` : describe);
}

function optionEntry(key: string, { alias, placeholder, describe, defaultText }: Option<unknown>): string {
  const term = [alias && `-${alias},`, flagOf(key), placeholder].filter(Boolean).join(" ");
  return entry(term, defaultText === undefined ? describe : `${describe} (default: ${defaultText})`);
}

function exampleEntry({ describe, line }: Example): string {
  return `  # ${describe}\n  ${line}`;
}

function entry(term: string, description: string): string {
  const indent = `\n${" ".repeat(TERM_WIDTH)}`;
  const start = term.length + 4 > TERM_WIDTH ? `  ${term}${indent}` : `  ${term}`.padEnd(TERM_WIDTH);
  return start + wrap(description, WIDTH - TERM_WIDTH).join(indent);
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`.{1,${width}}(?: |$)|\\S+ ?`, "g"))?.map((line) => line.trimEnd()) ?? [""];
}

function section(title: string, entries: readonly string[]): string {
  return entries.length > 0 ? [`${title}:`, ...entries].join("\n") : "";
}

function paragraphs(texts: readonly string[]): string {
  return `${texts.filter(Boolean).join("\n\n")}\n`;
}
