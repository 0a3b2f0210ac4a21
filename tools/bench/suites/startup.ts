import { readdirSync } from "node:fs";
import { measure, shell } from "../measure.ts";
import { rounded, type Result, type Settings } from "../results.ts";

/** `--version` loads the whole bundle and the kernel. */
export function* startup({ runs }: Settings): Generator<Result> {
  shell(": > empty.js");
  const commands = readdirSync("packages/commands");
  const lines = Object.fromEntries(commands.map((name) => [name, `${name} --version`]));
  const costs = measure<string>({ node: "node empty.js", ...lines }, runs * 7);
  const [slowest] = commands.toSorted((a, b) => costs[b]!.seconds - costs[a]!.seconds);
  const [ours, node] = [costs[slowest!]!.seconds * 1000, costs.node!.seconds * 1000];
  yield {
    work: `start-up of the slowest command, ${slowest}`,
    figure: ours - node,
    unit: " ms over Node",
    atMost: 60,
    measured: `${rounded(ours)} ms against ${rounded(node)} ms`,
  };
}
