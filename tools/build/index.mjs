// Builds the kernels, then one self-contained bundle a command: node tools/build/index.mjs [COMMAND…]
import { join } from "node:path";
import { bundle } from "./bundle.mjs";
import { buildKernels } from "./kernels.mjs";
import { writeManuals } from "./manuals.mjs";
import { copyPlotAssets } from "./plot-assets.mjs";
import { COMMANDS, packageNames } from "./workspace.mjs";

const named = process.argv.slice(2);
const names = named.length > 0 ? named : packageNames(COMMANDS);

copyPlotAssets();
await buildKernels();
await Promise.all(
  names.map((name) => {
    const folder = join(COMMANDS, name);
    return bundle(join(folder, "src/main.ts"), join(folder, "dist/js"), join(folder, "dist/gen"));
  }),
);
await writeManuals(names);
