import { expect, test } from "vitest";
import { study } from "../../test/genotypes.ts";

const TFAM = "f a 0 0 1 -9\nf b 0 0 2 -9\nf c 0 0 2 1\n";
const read = (tped, name = "x.tped", needs = {}) => study({ "x.tped": tped, "x.tfam": TFAM }).read(name, {}, needs);

test.each(["x.tped", "x.tfam", "x"])("%s gives the alleles that a .ped would", async (name) => {
  const lines = [
    "1 r1;r2 0.5 10 G G A G A A",
    "1 b 0 20 cc CT 00",
    "1\tc\t0\t30\tA A\tA 0\tA A",
    "1 d 0 40 A C G G A A",
    "2 e 0 5 AT A A A N N",
  ];
  const { rows, samples, dropped, notes } = await read(`${lines.join("\r\n")}\r\n`, name);
  expect(rows.map((row) => Object.values(row).join(" "))).toEqual([
    "1 10 r1;r2 G A 0.5 210",
    "1 20 b T C 0 01.",
    "1 30 c 0 A 0 0.0",
    "2 5 e AT A 0 10.",
  ]);
  expect({ samples, dropped, notes }).toEqual({
    samples: ["a", "b", "c"],
    dropped: ["d more_than_two_alleles"],
    notes: ["x.tped: 1 half call set to missing"],
  });
});

test("an unsorted one is sorted", async () => {
  expect((await read("1 a 0 9 AA AA AC\n1 b 0 3 AA AA AC\n", "x", { sorted: true })).ids).toEqual(["b", "a"]);
});

test.each([
  ["1 a 0 10 A A A A A\n", "x.tped, line 1: the line has 9 fields, but 3 samples in x.tfam need 10"],
  ["1 a 0 10 A A A\n", "the line has 7 fields"],
  ["1 a 0 ten A A A A A A\n", 'line 1: the position "ten" is not a whole number'],
])("%j is refused", (tped, message) => expect(read(tped)).rejects.toThrow(message));

test("it needs its .tfam", async () => {
  await expect(study({ "x.tped": "1 a 0 1 A A\n" }).read("x.tped")).rejects.toThrow("x.tfam is missing");
});
