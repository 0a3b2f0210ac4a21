/** Whole numbers below a bound, the same for the same seed. */
export function seededPicks(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (bound) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % bound;
  };
}

const AWKWARD_CELLS = [
  ...["", " ", ".", "NA", "-", "0", "-1", "-9", "0.5", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "0x10"],
  ...["2147483648", "4294967296", "9007199254740993", "1,5", "1:1", "A,C", "<DEL>", "0/0/0", "9|9", "=", "%", "%zz"],
  ...['"', '""', "#", "{", "[]", "{}", "null", "\\", "(", "*", "$&", "../x", "__proto__", "constructor", "\xe9", "\0"],
];
const MARKS = '\t\n\r ,;:"#=.-/|019AeE\0\xff';
const LONG_RUN = 20_000;
const CELL = /[^\s,;:="]+/g;

const anyOf = (items, pick) => items[pick(items.length)];

function changeCell(text, pick, change) {
  const cell = anyOf([...text.matchAll(CELL)], pick);
  return cell ? text.slice(0, cell.index) + change(cell[0]) + text.slice(cell.index + cell[0].length) : text;
}

/** Half of all changes to lines fall on the first few, where headers are. */
function changeLines(text, pick, change) {
  const lines = text.split(/(?<=\n)/);
  change(lines, pick(pick(2) ? lines.length : Math.min(lines.length, 3)));
  return lines.join("");
}

function changeColumn(text, pick, change) {
  const [column, kept] = [pick(text.match(/.*\n?$/)[0].split("\t").length), pick(2)];
  const changed = (line) =>
    line
      .split("\t")
      .flatMap((cell, at) => (at === column ? change(cell) : cell))
      .join("\t");
  return text
    .split("\n")
    .map((line, at) => (at < kept || /^(#|$)/.test(line) ? line : changed(line)))
    .join("\n");
}

const MUTATIONS = [
  (text, pick) => changeCell(text, pick, () => anyOf(AWKWARD_CELLS, pick)),
  (text, pick) => changeCell(text, pick, () => anyOf(text.match(CELL), pick)),
  (text, pick) => changeCell(text, pick, (cell) => `${cell}${anyOf(MARKS, pick).repeat(LONG_RUN)}x`),
  (text, pick) =>
    changeLines(text, pick, (lines, at) => (lines[at] = changeCell(lines[at], pick, () => anyOf(AWKWARD_CELLS, pick)))),
  (text, pick) => changeLines(text, pick, (lines, at) => lines.splice(at, 1)),
  (text, pick) => changeLines(text, pick, (lines, at) => lines.splice(at, 0, anyOf(lines, pick))),
  (text, pick) => changeLines(text, pick, (lines, at) => lines.splice(at + 1)),
  (text, pick, cell = anyOf(AWKWARD_CELLS, pick)) => changeColumn(text, pick, () => cell),
  (text, pick) => changeColumn(text, pick, (cell) => [[], [cell, cell]][text.length % 2]),
  (text, pick, at = pick(text.length)) => text.slice(0, at) + anyOf(MARKS, pick) + text.slice(at + pick(2)),
  (text, pick, at = pick(text.length)) => text.slice(0, at) + text.slice(at + 1 + pick(20)),
  (text, pick) => text.slice(0, pick(text.length)),
];

/** A file after one or two accidents. */
export function mutated(bytes, seed) {
  const pick = seededPicks(seed);
  let text = bytes.toString("latin1");
  for (let left = 1 + pick(2); left > 0 && text.length > 0 && text.length < LONG_RUN; left--) {
    text = anyOf(MUTATIONS, pick)(text, pick);
  }
  return Buffer.from(text, "latin1");
}
