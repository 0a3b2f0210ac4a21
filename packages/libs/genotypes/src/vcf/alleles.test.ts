import { availableKernels, LINE_MARKS, Mark, VcfScanner } from "@ldpipe/kernels";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { unrelatedSample } from "../samples.ts";
import { RecordAlleles } from "./alleles.ts";

const PLAIN = ["0/0", "0/1", "1/0", "1/1", "0|0", "0|1", "1|0", "1|1", "./.", ".|."];
const ALSO_PACKED = ["0", "1", ".", "0|1:7", "1:22,3:123456789", "./.:.", "1/1:"];
const NEVER_PACKED = ["./1", "0|.", "0/2", "0/1/1", "|0|1", "10", "", "0/", "0\\1", "1/1 ", "0/0\t0/0", "p/0", "//0"];
const SAMPLE_COUNTS = [1, 2, 3, 4, 5, 31, 32, 33, 63, 64, 65, 96, 97, 130];

function general(cells) {
  const samples = cells.map((_, at) => unrelatedSample(`s${at}`));
  const alleles = new RecordAlleles(samples, {});
  const text = Buffer.from(cells.join("\t"));
  const [calls, phase] = [0, 1].map(() => new Uint8Array(Math.ceil(cells.length / 4)));
  alleles.read(text, 0, text.length, "GT", 1);
  alleles.pack(1, calls, phase, 0);
  return { calls, phase };
}

/** The rows of each line; undefined for a line that the kernel leaves. */
function scanned(kernel, lines, ending) {
  const scanner = new VcfScanner(lines[0].length, true, kernel);
  const text = lines.map((cells) => `1\t10\tv\tA\tG\t.\t.\t.\tGT\t${cells.join("\t")}`).join(ending || "\n") + ending;
  const rows = [];
  for (const count of scanner.scan(new TextEncoder().encode(text))) {
    for (let row = 0; row < count; row++) {
      const isPacked = scanner.marks[row * LINE_MARKS + Mark.isPacked];
      rows.push(isPacked ? { calls: scanner.callRows[row].slice(), phase: scanner.phaseRows[row].slice() } : undefined);
    }
  }
  return rows;
}

describe.each(availableKernels())("the %s kernel", (kernel) => {
  test.each(SAMPLE_COUNTS)("packs %i samples as the general parser does, or leaves the line to it", (samples) => {
    const line = fc.record({
      cells: fc.array(fc.constantFrom(...PLAIN), { minLength: samples, maxLength: samples }),
      odd: fc.option(fc.constantFrom(...ALSO_PACKED, ...NEVER_PACKED), { freq: 3 }),
      at: fc.nat(samples - 1),
    });
    const agrees = (drawn, ending) => {
      const lines = drawn.map(({ cells, odd, at }) => (odd === null ? cells : cells.with(at, odd)));
      const expected = lines.map((cells, at) => (NEVER_PACKED.includes(drawn[at].odd) ? undefined : general(cells)));
      expect(scanned(kernel, lines, ending)).toEqual(expected);
    };
    const property = fc.property(
      fc.array(line, { minLength: 1, maxLength: 6 }),
      fc.constantFrom("\n", "\r\n", ""),
      agrees,
    );
    fc.assert(property, { seed: samples, numRuns: 60 });
  });

  test("goes through a block of more lines than one call takes", () => {
    const lines = Array.from({ length: 2500 }, (_, at) => [PLAIN[at % PLAIN.length], PLAIN[at % 7]]);
    expect(scanned(kernel, lines, "\n")).toEqual(lines.map(general));
  });
});
