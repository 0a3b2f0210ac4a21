import type { Command, CommandGroup, Example } from "../command.ts";
import { operandEntry, usageOf, type Entry, type Section } from "../outline.ts";
import { chaptersOf, type Chapter } from "./chapters.ts";
import { EXIT_STATUSES, INPUT_AND_OUTPUT } from "./conventions.ts";

/** One page holds all of an executable's subcommands. */
export function manPage(executable: Command | CommandGroup, version: string): string {
  const { name, summary, details = `${summary}.` } = executable;
  const { chapters, shared } = chaptersOf(executable);
  const synopses = chapters.map(({ path, command }) => `\\fB${roff(path)}\\fR${roff(usageOf("", command))} [OPTIONS]`);
  const lines = [
    `.TH ${roff(name.toUpperCase())} 1 "" "${roff(`${name} ${version}`)}" "ldpipe"`,
    ".nh", // A flag must not be hyphenated.
    ".ad l",
    ...heading("NAME", [`${roff(name)} \\- ${roff(summary)}`]),
    ...heading("SYNOPSIS", [synopses.join("\n.br\n")]),
    ...heading("DESCRIPTION", details.split("\n").map(paragraph)),
    ...chapters.flatMap((chapter) => (chapter.command === executable ? usage(chapter) : subcommand(chapter))),
    ...heading("OPTIONS OF EVERY COMMAND", shared.flatMap(subsection)),
    ...heading("INPUT AND OUTPUT", INPUT_AND_OUTPUT.map(paragraph)),
    ...heading("EXIT STATUS", EXIT_STATUSES.map(entry)),
    ...heading("SEE ALSO", name === "ldpipe" ? [] : ["\\fBldpipe\\fR(1)"]),
  ];
  return `${lines.join("\n")}\n`;
}

function usage({ command, sections }: Chapter): string[] {
  const options = sections.flatMap((one) => (one.title === "Options" ? one.entries.map(entry) : subsection(one)));
  return [
    ...heading("ARGUMENTS", command.operands.map(operandEntry).map(entry)),
    ...heading("OPTIONS", options),
    ...heading("EXAMPLES", command.examples.map(example)),
  ];
}

function subcommand({ path, command, sections }: Chapter): string[] {
  return heading(path.toUpperCase(), [
    paragraph(`${command.summary}. ${command.details ?? ""}`.trim()),
    ...command.operands.map(operandEntry).map(entry),
    ...sections.flatMap(subsection),
    ...heading("Examples", command.examples.map(example), ".SS"),
  ]);
}

function subsection({ title, entries }: Section): string[] {
  return heading(title, entries.map(entry), ".SS");
}

function heading(title: string, lines: readonly string[], macro = ".SH"): string[] {
  return lines.length > 0 ? [`${macro} ${roff(title)}`, ...lines] : [];
}

/** An indented line is an item of a list: a name, then spaces, then its text. */
function paragraph(line: string): string {
  const [, term, text] = /^ +(\S+) +(.*)/.exec(line) ?? [];
  return term && text ? entry({ term, text }) : `.PP\n${roff(line)}`;
}

function entry({ term, text }: Entry): string {
  return `.TP\n\\fB${roff(term).replace(/[|,]/g, "$&\\:")}\\fR\n${roff(text)}`;
}

function example({ describe, line }: Example): string {
  return `.PP\n${roff(describe)}:\n.RS\n.nf\n${roff(line)}\n.fi\n.RE`;
}

/** Left as they are, these come out as typographic marks, which a shell would not take. */
const ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

/** Text as ASCII that roff prints as it is. */
function roff(text: string): string {
  const codeOf = (mark: string): string => mark.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  return text
    .replace(/[\\'"`^~-]|[^\n -~]/gu, (mark) => ESCAPES[mark] ?? `\\[u${codeOf(mark)}]`)
    .replace(/^\./gm, "\\&.");
}
