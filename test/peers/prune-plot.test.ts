import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parseTable, sandbox, shared } from "../support/shell.ts";

const box = sandbox();
const PANEL = shared("data/chr22/1000G_eur_chr22.bed").replace(/\.bed$/, "");
const HEIGHT = shared("data/chr22/ukb_height_chr22.fastGWA.gz");
const run = (line, options = {}) => box.ok(line, { ...options, env: { PANEL, HEIGHT, ...options.env } });
const unzipped = (path) => parseTable(gunzipSync(readFileSync(path)).toString());
const idsOf = (table) => parseTable(table).map(({ id }) => id);
const PLINK_PAIRS = 'plink1.9 --bfile "$PANEL" --r2 --ld-window 99999 --memory 500 --out pairs';

test.each([
  [0.1, 1000],
  [0.2, 250],
  [0.5, 50],
  [0.8, 500],
])("pruning at r² %d within %i kb leaves PLINK no linked pair, and keeps as many as it", async (r2, kb) => {
  const kept = idsOf(await run(`ld-prune "$PANEL.bed" --r2 ${r2} --window-kb ${kb}`));
  box.write("kept.txt", kept.join("\n"));
  await run(`${PLINK_PAIRS} --extract kept.txt --ld-window-kb ${kb} --ld-window-r2 ${r2 + 1e-9}`);
  expect(parseTable(box.read("pairs.ld"), /\s+/)).toEqual([]);
  await run(`plink2 --bfile "$PANEL" --indep-pairwise ${kb}kb ${r2} --memory 1000 --out peer`);
  expect(kept.length).toBeGreaterThan(0.98 * box.read("peer.prune.in").trim().split("\n").length);
});

test.each(["2k_win50_float32", "2k_block_int16", "chr22_win3cm_int8"])(
  "pruning %s keeps what magenpy keeps",
  async (name) => {
    const golden = unzipped(shared(`golden/ld/${name}.tsv.gz`));
    const ids = idsOf(await run('ld-zarr variants "$STORE"', { env: { STORE: shared(`golden/stores/${name}.zip`) } }));
    const scale = { int8: 127, int16: 32767 }[name.split("_").at(-1)];
    const columns = Object.keys(golden[0]).filter((column) => /^keep_/.test(column));
    expect(columns.length).toBeGreaterThan(0);
    for (const column of columns) {
      // magenpy rounds its threshold on |r| to the store's type, and drops a pair that is at it.
      const threshold = parseFloat(column.slice("keep_".length));
      const r = scale ? (Math.round(threshold * scale) - 0.5) / scale : threshold - 1e-9;
      // Variants in full LD tie in the digits that the golden file has, so its own choice settles ties.
      const scores = golden.map((row) => Math.abs(row.dot) * (1 + 1e-14 * row[column]));
      const input = ["id score", ...scores.map((score, at) => `${ids[at]} ${score}`)].join("\n");
      const line = `ld-prune "$STORE" --r2 ${r * r} ${column.endsWith("by_dot") ? "--priority -" : ""}`;
      const kept = idsOf(await run(line, { input, env: { STORE: shared(`golden/stores/${name}.zip`) } }));
      expect(kept, column).toEqual(ids.filter((_, at) => golden[at][column] === "1"));
    }
  },
);

test("decay has the means of PLINK's r²", async () => {
  await run(`${PLINK_PAIRS} --ld-window-kb 30 --ld-window-r2 0 --maf 0.1`);
  const pairs = parseTable(box.read("pairs.ld"), /\s+/);
  const bins = parseTable(await run('ld-plot decay "$PANEL.bed" --window-kb 30 --bin-kb 2 --maf 0.1 --table -'));
  expect(bins).toHaveLength(15);
  for (const bin of bins) {
    const own = pairs.filter(({ BP_A, BP_B }) => BP_B - BP_A >= bin.from_bp && BP_B - BP_A <= bin.to_bp);
    expect(Number(bin.n_pairs)).toBe(own.length);
    expect(Number(bin.mean_r2)).toBeCloseTo(own.reduce((sum, { R2 }) => sum + Number(R2), 0) / own.length, 5);
  }
});

test("λ is the median chi-square of the height results over 0.4549", async () => {
  const squares = unzipped(HEIGHT).map(({ BETA, SE }) => (BETA / SE) ** 2);
  const median = squares.sort((a, b) => a - b)[squares.length >> 1];
  expect(await run('ld-plot qq "$HEIGHT"')).toContain(`λGC = ${(median / 0.454936).toFixed(3)}<`);
});
