import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { runInProcess } from "./in-process.ts";
import { mutated } from "./mutations.ts";
import { ROOT, sandbox } from "./shell.ts";
import { makeTextInputs, TEXT_INPUTS } from "./text-inputs.ts";

/** What JavaScript prints for a value that slipped past the checks. No input holds these. */
const SLIP = /\bNaN\b|undefined|Infinity|\[object |\[native code\]/;

/**
 * Gives each reader of text `count` damaged files. It must either refuse one with a message and leave nothing, or
 * write a sane result. A failure names its seed: `mutated(file, seed)` makes the file again.
 */
export function fuzzEveryReader(firstSeed, count) {
  const box = sandbox();
  beforeAll(() => {
    process.chdir(box.folder);
    return makeTextInputs();
  });
  afterAll(() => process.chdir(ROOT));

  test.each(TEXT_INPUTS.map((row) => [...row, firstSeed + seedOf(row)]))("%s in `%s`", async (file, words, first) => {
    const line = words.includes(" out/") ? words : `${words} -o out/result${words.startsWith("ld-plot") ? ".svg" : ""}`;
    expect(JSON.stringify(await outcomeOf(line))).toBe("{}");
    const whole = readFileSync(file);
    const faults = [];
    for (let seed = first; seed < first + count; seed++) {
      writeFileSync(file, mutated(whole, seed));
      const { fault } = await outcomeOf(line);
      if (fault) faults.push(`seed ${seed}: ${fault.slice(0, 300)}`);
    }
    writeFileSync(file, whole);
    expect(faults.join("\n")).toBe("");
  });
}

/** Differs between readers, and stays the same when others are added. */
function seedOf(row) {
  return Buffer.from(row.join()).reduce((seed, byte) => (seed * 31 + byte) % 999_983, 0);
}

async function outcomeOf(line) {
  rmSync("out", { recursive: true, force: true });
  mkdirSync("out");
  let refusal;
  try {
    refusal = await runInProcess(line);
  } catch (error) {
    return { fault: error.stack };
  }
  const written = readdirSync("out").map((name) => `out/${name}`);
  if (refusal === undefined) {
    const texts = written.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
    const slip = texts.flatMap((text) => text.split(/[\n>]/)).find((part) => SLIP.test(part));
    return slip ? { fault: `it wrote ${slip}` } : {};
  }
  if (written.length > 0) return { fault: `it left ${written.join(" ")}` };
  // A refusal may well call 1e999 Infinity.
  return SLIP.test(refusal.replaceAll("Infinity", "")) ? { fault: `it said ${refusal}` } : { refusal };
}
