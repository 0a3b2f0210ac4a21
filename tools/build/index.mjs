// Builds the kernels, then one self-contained bundle a command: node tools/build/index.mjs [COMMAND…]
import { join } from "node:path";
import { bundle, bundleWorkers } from "./bundle.mjs";
import { buildKernels } from "./kernels.mjs";
import { COMMANDS, LIBS, packageNames } from "./workspace.mjs";

const named = process.argv.slice(2);

await buildKernels();
if (named.length === 0) await Promise.all(packageNames(LIBS).map(bundleWorkers));
await Promise.all(
  (named.length > 0 ? named : packageNames(COMMANDS)).map((name) => {
    const folder = join(COMMANDS, name);
    return bundle(join(folder, "src/main.ts"), join(folder, "dist/js"), join(folder, "dist/gen"));
  }),
);
