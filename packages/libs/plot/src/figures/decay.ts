import type { Decay } from "@ldpipe/ld";
import type { Figure } from "../figure.ts";
import { singleChart } from "../parts/chart.ts";
import { DASHES, legend, type LegendEntry } from "../parts/legend.ts";
import { points } from "../parts/points.ts";
import { COLOURS, INK, withCommas } from "../style.ts";

const ASPECT = 0.65;

/** Mean r² against distance, with the fitted curve and the point where that has halved. */
export function decayFigure({ bins, half }: Decay, { logX = false } = {}): Figure {
  // A log scale has no place for pairs at one position.
  const x = bins.map(({ meanBp }) => Math.max(logX ? 1 : 0, meanBp) / 1000);
  const y = bins.map(({ meanR2 }) => meanR2);
  const start = logX ? 10 ** Math.floor(Math.log10(x[0]!)) : 0;
  const end = Math.max(bins.at(-1)!.to / 1000, 2 * start);
  const highest = y.reduce((most, r2) => Math.max(most, r2), 0) || 1;
  const isLevel = (at: number): boolean => bins[at - 1]?.fittedR2 === bins[at + 1]?.fittedR2;
  const curve = bins.flatMap(({ fittedR2 }, at) => (isLevel(at) ? [] : [[x[at]!, fittedR2]]));

  const entries: LegendEntry[] = [
    {
      label: `Bins of ${describeDistance(bins[0]!.to - Math.max(0, bins[0]!.from - 1))}`,
      key: { shape: "circle", colour: COLOURS.skyBlue },
    },
    { label: "Monotone fit", key: { shape: "line", colour: INK } },
    half
      ? { label: `Half decay: ${describeDistance(half.bp)}`, key: { shape: "dashes", colour: COLOURS.vermilion } }
      : { label: "No half decay in reach" },
  ];
  const corner = half
    ? [
        [start, half.r2],
        [half.bp / 1000, half.r2],
        [half.bp / 1000, 0],
      ]
    : [];
  return (page) =>
    singleChart(page, ASPECT, () => ({
      x: {
        title: "Distance (kb)",
        scale: { type: logX ? "log" : "linear", domain: [start, end], insetLeft: 6 },
        ticks: { tickFormat: (kb: number) => (logX && !/^[0.]*10*$/.test(String(kb)) ? "" : withCommas(kb)) },
      },
      y: { title: "Mean r²", scale: { domain: [0, highest], nice: true } },
      marks: [
        points({ x, y }, COLOURS.skyBlue, 2),
        page.Plot.line(curve, { stroke: INK, strokeWidth: 1.2 }),
        page.Plot.line(corner, { stroke: COLOURS.vermilion, strokeWidth: 1.4, strokeDasharray: DASHES }),
        legend(page.Plot, entries, "right"),
      ],
    }));
}

function describeDistance(bp: number): string {
  return bp < 1000 ? `${bp} bp` : `${withCommas(Number((bp / 1000).toPrecision(3)))} kb`;
}
