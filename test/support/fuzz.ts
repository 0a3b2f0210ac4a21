import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { runInProcess } from "./in-process.ts";
import { mutated } from "./mutations.ts";
import { ROOT, sandbox } from "./shell.ts";
import { makeTextInputs, TEXT_INPUTS } from "./text-inputs.ts";

/** What JavaScript prints for a value that slipped past the checks. No input holds these. */
const SLIP = /\bNaN\b|undefined|Infinity|\[object |\[native code\]/;
const LONGEST_MESSAGE = 1500;

/**
 * Gives each reader of text `count` damaged files. It must either refuse one with a short message and leave nothing, or
 * write a sane result. A failure names its seed: `mutated(file, seed)` makes the file again.
 */
export function fuzzEveryReader(firstSeed, count) {
  const box = sandbox();
  beforeAll(() => {
    process.chdir(box.folder);
    return makeTextInputs();
  });
  afterAll(() => process.chdir(ROOT));

  test.each(TEXT_INPUTS.map((row, at) => [...row, firstSeed + at * count]))(
    "%s in `%s`",
    async (file, words, first) => {
      const line = words.includes(" out/")
        ? words
        : `${words} -o out/result${words.startsWith("ld-plot") ? ".svg" : ""}`;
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
    },
  );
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
  return SLIP.test(refusal) || refusal.length > LONGEST_MESSAGE ? { fault: `it said ${refusal}` } : { refusal };
}
