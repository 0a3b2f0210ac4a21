import { expect, test } from "vitest";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
/** Runs a line with a small heap, and gives its largest resident size in MB. */
async function peakMegabytes(line) {
  box.write(
    "peak.cjs",
    'process.on("exit", () => require("fs").writeFileSync("peak", String(process.resourceUsage().maxRSS)));',
  );
  await box.ok(line, { env: { NODE_OPTIONS: `--max-old-space-size=48 --require ${box.path("peak.cjs")}` } });
  return Number(box.read("peak")) / 1024;
}

test.each([
  ["many samples", 40_000, 60_000],
  ["many variants", 4, 5_000_000],
])(
  "--sort takes %s in a fixed memory",
  async (_, samples, variants) => {
    // The calls are arbitrary bytes, and the positions a permutation.
    await box.ok(`
    seq ${samples} | awk '{ print $1, $1, 0, 0, 0, -9 }' > in.fam
    seq ${variants} | awk '{ print 1, "v" $1, 0, $1 * 7919 % ${variants} + 1, "A", "G" }' > in.bim
    { printf 'l\\x1b\\x01'; head -c ${(samples / 4) * variants} /dev/urandom; } > in.bed`);
    expect(await peakMegabytes("vcf2bed in --sort -o out")).toBeLessThan(250);
    expect(await box.ok("awk '$4 != NR' out.bim | wc -l; wc -l < out.bim")).toBe(`0\n${variants}\n`);
    await box.ok("awk 'NR % 1000 == 0 { print $2 }' in.bim > some");
    const rowsOf = (name) => box.ok(`vcf2bed ${name} --extract some | grep -v '^#' | sort | cksum`);
    expect(await rowsOf("out")).toBe(await rowsOf("in"));
  },
  300_000,
);
