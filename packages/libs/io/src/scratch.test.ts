import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Job } from "./job.ts";
import { ScratchFile } from "./scratch.ts";

test("a scratch file gives back what it took, and no more", async () => {
  const job = new Job();
  await job.run(async () => {
    const file = new ScratchFile(job);
    expect(existsSync(file.path)).toBe(false);
    file.append(Buffer.from("gone"));
    file.empty();
    for (const text of ["abc", "de"]) file.append(Buffer.from(text));
    expect([file.size, String(file.read(2, Buffer.alloc(3)))]).toEqual([5, "cde"]);
    expect(() => file.read(3, Buffer.alloc(3))).toThrow(/scratch file .* was cut short/);
  });
});

test("one with a name can be opened until the job ends", async () => {
  const job = new Job();
  const path = await job.run(async () => {
    const file = new ScratchFile(job, { name: "copy" });
    file.append(Buffer.from("abc"));
    expect(readFileSync(file.path, "utf8")).toBe("abc");
    return file.path;
  });
  expect(existsSync(path)).toBe(false);
});
