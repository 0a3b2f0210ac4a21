// Each variant gets an interval that runs from it to its last partner, and a pair's nearness is the share by which their
// intervals overlap: 1 side by side, and 0 at the edge of the window or across the block.
import type { Band } from "@ldpipe/kernels";
import { blockEdges } from "./regularise.ts";
import { clamp } from "./vectors.ts";

/** In a block without a window, nearness falls over the whole block, but over so many variants at least. */
const SHORTEST_FADE = 400;
/** Pairs at least this near keep their r where far LD is real. */
const NEAR = 0.5;
/** Far pairs are taken for noise while their r² is at most so many times what sampling gives. */
const MOSTLY_NOISE = 2;
/** The shares of sampling error, and of true far LD, that mislead a fit after the taper and the ridge. */
const NOISY_SHARE = 2 / 3;
const FAR_SHARE = 1 / 2;
/** Taken where a source does not say how many samples it has. */
const USUAL_PANEL = 1000;
const SAMPLED_ROWS = 1000;

/**
 * Lets r fade with distance, and gives the variance by which an r is then off: that of sampling, and the true LD that
 * the window cuts off.
 *
 * Where far pairs are mostly noise, each r is multiplied by its nearness. Nearnesses are inner products, so that keeps
 * a correlation matrix positive semi-definite, which a sharp edge does not. Otherwise the nearer pairs are spared.
 */
export function taper(band: Band, panelSamples: number): number {
  const { starts, ends } = intervalsOf(band);
  const scales = ends.map((end, at) => 1 / Math.sqrt(end - starts[at]!));
  const sampling = 1 / (panelSamples || USUAL_PANEL);
  let [far, noise, pairs] = [0, 0, 0];
  for (let row = 0; row < band.size; row += Math.ceil(band.size / SAMPLED_ROWS)) {
    for (let other = row + 1; other < band.ends[row]!; other++, pairs++) {
      const nearness = (Math.min(ends[row]!, ends[other]!) - starts[other]!) * scales[row]! * scales[other]!;
      far += (1 - nearness) ** 2 * band.r(row, other) ** 2;
      noise += (1 - nearness) ** 2 * sampling;
    }
  }
  const spared = far > 0 ? clamp((MOSTLY_NOISE * noise) / far, NEAR, 1) : 1;
  band.taper(
    starts,
    ends,
    scales.map((scale) => scale / Math.sqrt(spared)),
  );
  return NOISY_SHARE * sampling + (far > noise ? (FAR_SHARE * (far - noise)) / pairs : 0);
}

function intervalsOf(band: Band): { starts: Float32Array; ends: Float32Array } {
  const [starts, ends] = [new Float32Array(band.size), new Float32Array(band.size)];
  const edges = blockEdges(band);
  edges.slice(1).forEach((to, block) => {
    const from = edges[block]!;
    const isWhole = band.ends[from] === to;
    for (let variant = from + 1, place = 0; variant < to; variant++) {
      const reach = Math.max(band.ends[variant - 1]! - variant, variant - band.firstPartner(variant));
      starts[variant] = place += 1 / (isWhole ? Math.max(to - from, SHORTEST_FADE) : reach);
    }
    for (let variant = from; variant < to; variant++) {
      const end = band.ends[variant]!;
      ends[variant] = end < to ? starts[end]! : starts[variant]! + 1;
    }
  });
  return { starts, ends };
}
