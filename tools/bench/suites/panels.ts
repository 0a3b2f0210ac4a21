import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { FOLDER, measure, shell, type Cost } from "../measure.ts";
import { peakMemory, rounded, speedUp, type Result, type Settings } from "../results.ts";

const ONE = "--threads 1";
/** magenpy's example panel of chromosome 22. Spread evenly over this many cM, its variants make as many pairs. */
const PANEL = { samples: 378, variants: 15_938, cm: 62 };
const LARGE = { samples: 378, variants: 1_000_000, window: 1001 };

/** The building of a reference panel, and the reading of a large one. */
export function* panels({ runs }: Settings): Generator<Result> {
  yield building(runs);
  shell(`
    geno-sim --samples ${LARGE.samples} --variants ${LARGE.variants} --min-maf 0.05 -o large
    ld-compute large.bed --window ${LARGE.window} --dtype int8 --force -o large.zarr`);
  yield* streaming(runs);
  yield lookup(runs);
}

/** CHR22 names the prefix of the real panel's .bed. Without it, one of that shape is simulated. */
function makePanel(): string {
  if (process.env.CHR22) {
    mkdirSync(FOLDER, { recursive: true });
    for (const ending of ["bed", "bim", "fam"])
      copyFileSync(`${process.env.CHR22}.${ending}`, join(FOLDER, `panel.${ending}`));
    return "chr22";
  }
  shell(`
    geno-sim --samples ${PANEL.samples} --variants ${PANEL.variants} --min-maf 0.05 -o panel
    awk -v OFS='\\t' '{ $3 = NR * ${PANEL.cm / PANEL.variants}; print }' panel.bim > mapped.bim
    mv mapped.bim panel.bim`);
  return "a simulated chr22";
}

/** MAGENPY names a Python that has magenpy. */
function building(runs: number): Result {
  const work = `${makePanel()}, 3 cM, into an int8 store`;
  const ours = `ld-compute panel.bed --window-cm 3 --dtype int8 ${ONE} --force -o panel.zarr`;
  if (!process.env.MAGENPY) {
    const { seconds } = measure({ ours }, runs).ours;
    return { work, figure: seconds, unit: " s", measured: "set MAGENPY to a Python with magenpy for the ratio to it" };
  }
  const script =
    "import magenpy; magenpy.GWADataLoader('panel', backend='magenpy')" +
    ".compute_ld('windowed', 'theirs', dtype='int8', cm_window_size=3)";
  const theirs = `rm -rf theirs; OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$MAGENPY" -c "${script}"`;
  const costs = measure({ ours, theirs }, runs);
  if (pairsIn("panel.zarr") !== pairsIn("theirs")) throw new Error("magenpy's store has other pairs than ours");
  return speedUp(work, costs.ours, "magenpy", costs.theirs, 15);
}

function pairsIn(store: string): number {
  return (JSON.parse(shell(`ld-zarr info ${store}`)) as { pairs: number }).pairs;
}

function* streaming(runs: number): Generator<Result> {
  shell(`awk '{ print sin(NR) }' large.bim > vector.txt`);
  const costs: Record<string, Cost> = measure(
    {
      "ld-score": `ld-score large.zarr ${ONE} -o scores.tsv`,
      "ld-zarr dot": `ld-zarr dot large.zarr vector.txt ${ONE} -o products.tsv`,
      "ld-zarr validate": `ld-zarr validate large.zarr ${ONE}`,
    },
    runs,
  );
  const millions = pairsIn("large.zarr") / 1e6;
  for (const [command, cost] of Object.entries(costs)) {
    const work = `${command} on ${rounded(millions)} million int8 entries`;
    const measured = `${rounded(cost.cpuSeconds)} s of CPU`;
    yield { work, figure: millions / cost.cpuSeconds, unit: " million a second", atLeast: 200, measured };
    yield peakMemory(work, cost, 400);
  }
}

function lookup(runs: number): Result {
  shell(`awk 'NR == ${0.7 * LARGE.variants} { print $2 }' large.bim > target.txt`);
  const costs = measure(
    { start: "ld-zarr --version", row: "ld-zarr read large.zarr --targets target.txt > row.tsv" },
    runs * 7,
  );
  if (Number(shell("wc -l < row.tsv")) !== 2 * LARGE.window - 1) throw new Error("the row lacks some of its pairs");
  const [row, start] = [costs.row.seconds * 1000, costs.start.seconds * 1000];
  return {
    work: "one variant's row, by ID, from a million variants",
    figure: row - start,
    unit: " ms beyond start-up",
    atMost: 50,
    measured: `${rounded(row)} ms against ${rounded(start)} ms`,
  };
}
