import { expect, test } from "vitest";
import { Report } from "./report.ts";

test("the summary accounts for every record", () => {
  const report = new Report();
  report.read("variant", 1200);
  for (const reason of ["no_variance", "excluded", "no_variance"]) report.drop("variant", reason, { id: "rs1" });
  report.wrote("pair", 1);
  expect(report.summary()).toBe(
    "1,200 variants read, 1,197 kept, 3 dropped (2 no_variance, 1 excluded); 1 pair written",
  );
});

test("a warning is given once", () => {
  const warnings = [];
  const report = new Report({ warn: (text) => warnings.push(text) });
  ["a", "b", "a"].forEach((text) => report.warn(text));
  expect(warnings).toEqual(["a", "b"]);
});
