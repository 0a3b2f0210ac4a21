import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

/** npm runs scripts from the root of the workspace. */
export const FOLDER = resolve(".cache/bench");

const ENV = {
  ...process.env,
  PATH: [resolve("node_modules/.bin"), process.env.PATH].join(delimiter),
  // Node reads these certificates at every start, which has nothing to do with the work measured.
  NODE_EXTRA_CA_CERTS: undefined,
};

/** What a whole command line cost, from the start of its first process to the end of its last. */
export interface Cost {
  readonly seconds: number;
  /** User and system time of all its processes and threads. */
  readonly cpuSeconds: number;
  /** Peak resident memory of its largest process. */
  readonly megabytes: number;
}

function spawnIn(program: string, args: readonly string[]): string {
  mkdirSync(FOLDER, { recursive: true });
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd: FOLDER, env: ENV, maxBuffer: 1 << 29 });
  if (error) throw new Error(`cannot run ${program}: ${error.message}`);
  if (status !== 0)
    throw new Error(`\`${args.at(-1)}\` ended with status ${status}:\n${stderr}${stdout.subarray(-2000)}`);
  return stdout.toString();
}

/** Runs a bash line among the benchmark's files, and gives its standard output. */
export function shell(line: string): string {
  return spawnIn("bash", ["-eo", "pipefail", "-c", line]);
}

export function readResult(name: string): string {
  return readFileSync(join(FOLDER, name), "utf8");
}

function measureOnce(line: string): Cost {
  const start = performance.now();
  spawnIn("/usr/bin/time", ["-o", "cost.txt", "-f", "%U %S %M", "bash", "-eo", "pipefail", "-c", line]);
  const seconds = (performance.now() - start) / 1000;
  const [user = NaN, system = NaN, kibibytes = NaN] = readResult("cost.txt").split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/**
 * The median cost of each line. The lines take turns, so that a slow spell of the machine falls on them all.
 * `prepare` is called before each run, and is not timed.
 */
export function measure<Name extends string>(
  lines: Readonly<Record<Name, string>>,
  runs: number,
  prepare?: (name: Name) => void,
): Record<Name, Cost> {
  const entries = Object.entries(lines) as [Name, string][];
  const round = (): Cost[] =>
    entries.map(([name, line]) => {
      prepare?.(name);
      return measureOnce(line);
    });
  const rounds = Array.from({ length: runs }, round);
  const medians = entries.map(([name], at) => {
    const of = (part: keyof Cost): number => median(rounds.map((round) => round[at]![part]));
    return [name, { seconds: of("seconds"), cpuSeconds: of("cpuSeconds"), megabytes: of("megabytes") }];
  });
  return Object.fromEntries(medians) as Record<Name, Cost>;
}
