import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { readFile } from "node:fs/promises";
import { withResolution } from "./png-format.ts";
import { PIXELS_PER_INCH } from "./svg.ts";

const FONTS = ["regular.ttf", "italic.ttf", "bold.ttf"];

const readAsset = (name: string): Promise<Uint8Array> => readFile(new URL(`../gen/plot/${name}`, import.meta.url));

/** The renderer can be started only once. */
let started: Promise<void> | undefined;

/** Draws with the bundled font alone, so that the picture is the same on every machine. */
export async function renderPng(svg: string, dpi: number): Promise<Uint8Array> {
  await (started ??= readAsset("resvg.wasm").then((bytes) => initWasm(bytes as BufferSource)));
  const fontBuffers = await Promise.all(FONTS.map(readAsset));
  const renderer = new Resvg(svg, {
    dpi: PIXELS_PER_INCH,
    background: "white",
    fitTo: { mode: "zoom", value: dpi / PIXELS_PER_INCH },
    font: { fontBuffers, defaultFontFamily: "Arimo" },
  });
  return withResolution(renderer.render().asPng(), dpi);
}
