// Needs zsh, fish, groff and python3, whose pty module stands in for a terminal.
import { beforeAll, describe, expect, test } from "vitest";
import { COMPLETIONS, FILES } from "../support/completions.ts";
import { EXECUTABLES } from "../support/definitions.ts";
import { ROOT, sandbox } from "../support/shell.ts";

const box = sandbox();
beforeAll(() =>
  box.ok(`
    type zsh fish groff python3
    touch ${FILES.join(" ")}
    mkdir .functions; ldpipe --completions zsh > .functions/_ldpipe`),
);

/** Each shell's set-up binds Tab to put every completion on the line, which then goes to `echo`. */
const ZSH_TAB = `zstyle ':completion:*' completer _all_matches _complete; zstyle ':completion:*' insert true`;
const TERMINALS = [
  ["bash", "bash --norc -i", `eval "$(ldpipe --completions bash)"; bind 'TAB: insert-completions'`],
  ["zsh, sourced", "zsh -f -i", `autoload compinit; compinit -D -u; eval "$(ldpipe --completions zsh)"; ${ZSH_TAB}`],
  ["zsh, from fpath", "zsh -f -i", `fpath+=($PWD/.functions); autoload compinit; compinit -D -u; ${ZSH_TAB}`],
];

const TYPIST = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0:
    os.execvp("sh", ["sh", "-c", "exec " + sys.argv[1]])
def send(keys, mark):
    os.write(terminal, keys.encode())
    seen = b""
    while mark.encode() not in seen:
        seen += os.read(terminal, 4096)
send(sys.argv[2] + "; bindkey -e; PS1=REA''DY\\n", "READY")
send(sys.argv[3] + "\\t\\x01echo > .line \\x05; echo DO''NE\\n", "DONE")
`;

/** The words that `line` has beyond those that were whole in `typed`. */
function added(typed, line) {
  const words = line
    .trim()
    .split(/\s+/)
    .slice(typed.split(" ").length - 1);
  const unchanged = words.length === 1 && words[0] === typed.split(" ").at(-1);
  return unchanged ? [] : words.map((word) => word.replace(/^--.*=(?=.)|=$/, "")).sort();
}

describe.each(TERMINALS)("%s", (_, shell, setUp) => {
  test.each(COMPLETIONS)("completes `%s`", { timeout: 30_000 }, async (typed, expected) => {
    const env = { TYPIST, shell, setUp, typed, TERM: "dumb", HISTFILE: "/dev/null", LC_ALL: "C.UTF-8" };
    const line = await box.ok('timeout 25 python3 -c "$TYPIST" "$shell" "$setUp" "$typed"; cat .line', { env });
    expect(added(typed, line)).toEqual(expected);
  });
});

test.each(COMPLETIONS)("fish completes `%s`", async (typed, expected) => {
  const script = "ldpipe --completions fish | source; complete -C $typed";
  const offered = await box.ok(`fish --no-config -c '${script}'`, { env: { typed } });
  const words = (offered.match(/^\S+/gm) ?? []).map((word) => word.replace(/^--.*=/, ""));
  // Fish also offers what holds the typed letters elsewhere than at its start.
  expect(words.filter((word) => word.startsWith(typed.split(/[ =]/).at(-1))).sort()).toEqual(expected);
});

test.each(EXECUTABLES)("groff sets the man page of %s without a warning", async (name) => {
  const page = `${ROOT}packages/commands/${name}/dist/man/${name}.1`;
  const { stdout, stderr } = await box.run('groff -man -Tutf8 -ww -P-cbou "$page"', { env: { page } });
  expect(stderr).toBe("");
  expect(stdout).toMatch(new RegExp(`NAME\\s+${name} - [^]*--threads N`));
});
