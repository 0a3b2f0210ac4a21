import type { Markish } from "@observablehq/plot";
import type { PlotLibrary } from "../figure.ts";
import { SMALL_FONT_SIZE, textWidth } from "../style.ts";

const ROW_HEIGHT = 14;
const KEY_WIDTH = 20;
const INSET = 10;

export interface LegendEntry {
  readonly label: string;
  /** Absent for a line of text alone. */
  readonly key?: {
    readonly shape: "circle" | "square" | "diamond2" | "line" | "dashes" | "bar";
    readonly colour: string;
  };
}

export const DASHES = "4 3";

export function legendWidth(entries: readonly LegendEntry[]): number {
  return INSET + KEY_WIDTH + Math.max(...entries.map(({ label }) => textWidth(label, SMALL_FONT_SIZE)));
}

/** A legend at the top of a frame. Plot's own legends are HTML, which an SVG file cannot hold. */
export function legend(
  Plot: PlotLibrary,
  entries: readonly LegendEntry[],
  side: "left" | "right" | "outside",
): Markish {
  const frameAnchor = side === "left" ? "top-left" : "top-right";
  const start = side === "right" ? -legendWidth(entries) : INSET;
  return entries.map(({ label, key }, row) => {
    const dy = ROW_HEIGHT * (row + 0.5);
    const text = { textAnchor: "start", lineAnchor: "middle", fontSize: SMALL_FONT_SIZE } as const;
    return [
      key && keyMark(Plot, key, { frameAnchor, dx: start + KEY_WIDTH / 2 - 2, dy }),
      Plot.text([label], { ...text, frameAnchor, dx: start + KEY_WIDTH, dy }),
    ];
  });
}

function keyMark(
  Plot: PlotLibrary,
  { shape, colour }: NonNullable<LegendEntry["key"]>,
  place: { frameAnchor: "top-left" | "top-right"; dx: number; dy: number },
): Markish {
  if (shape !== "line" && shape !== "dashes" && shape !== "bar") {
    return Plot.dot([0], {
      ...place,
      x: null,
      y: null,
      symbol: shape,
      r: shape === "circle" ? 3.2 : 4.8,
      fill: colour,
    });
  }
  const stroke = {
    stroke: colour,
    strokeWidth: shape === "bar" ? 4 : 1.4,
    strokeDasharray: shape === "dashes" ? DASHES : undefined,
  };
  const line = { draw: (path: Pick<CanvasPath, "moveTo" | "lineTo">) => (path.moveTo(-6, 0), path.lineTo(6, 0)) };
  return Plot.dot([0], { ...place, ...stroke, x: null, y: null, symbol: line });
}
