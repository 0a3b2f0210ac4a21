// Copies the PNG renderer and its font, with the font's licence, into packages/libs/plot/gen.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { syncFolder } from "./bundle.mjs";
import { LIBS } from "./workspace.mjs";

const FONT = "@expo-google-fonts/arimo";
const ASSETS = {
  "resvg.wasm": "@resvg/resvg-wasm/index_bg.wasm",
  "regular.ttf": `${FONT}/400Regular/Arimo_400Regular.ttf`,
  "italic.ttf": `${FONT}/400Regular_Italic/Arimo_400Regular_Italic.ttf`,
  "bold.ttf": `${FONT}/700Bold/Arimo_700Bold.ttf`,
  "FONT-LICENSE": `${FONT}/LICENSE_FONT`,
};

export function copyPlotAssets() {
  const { resolve } = createRequire(join(LIBS, "plot/package.json"));
  const gen = join(LIBS, "plot/gen");
  const files = Object.entries(ASSETS).map(
    ([name, source]) => /** @type {const} */ ([join(gen, "plot", name), readFileSync(resolve(source))]),
  );
  syncFolder(gen, new Map(files));
}
