import type { Command, CommandGroup } from "../command.ts";
import { commandsOf, optionSections, type Section } from "../outline.ts";

/** What a page says of one command or subcommand. */
export interface Chapter {
  readonly path: string;
  readonly command: Command;
  readonly sections: readonly Section[];
}

/** Options that all of several subcommands have are given once, as `shared`. */
export function chaptersOf(executable: Command | CommandGroup): { chapters: Chapter[]; shared: Section[] } {
  const whole = commandsOf(executable).map((one) => ({ ...one, sections: optionSections(one.command) }));
  const isShared = (section: Section): boolean =>
    whole.length > 1 &&
    whole.every(({ sections }) => sections.some((one) => JSON.stringify(one) === JSON.stringify(section)));
  return {
    chapters: whole.map((chapter) => ({ ...chapter, sections: chapter.sections.filter((one) => !isShared(one)) })),
    shared: whole[0]!.sections.filter(isShared),
  };
}
