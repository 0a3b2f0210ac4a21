import type { RenderFunction } from "@observablehq/plot";

/** A point is left out if one already drawn shares a square whose side is this share of the radius. */
const OVERLAP = 0.6;
const OUTLINE_WIDTH = 0.4;

export interface Points {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

/** A mark of one SVG element, for what Plot's own marks would need thousands for. */
export function elementMark(
  name: string,
  attributesOf: (...plot: Parameters<RenderFunction>) => object,
): RenderFunction {
  return (...plot) => {
    const element = plot[4].document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributesOf(...plot))) element.setAttribute(key, String(value));
    return element;
  };
}

/** Any number of dots as one path. Only those that others would hide are left out, so every outlier stays. */
export function points({ x, y }: Points, colour: string, radius: number, { outline = "" } = {}): RenderFunction[] {
  const layer = (stroke: string, strokeRadius: number): RenderFunction =>
    elementMark("path", (_, scales, __, { width }) => {
      const side = radius * OVERLAP;
      const columns = Math.ceil(width / side);
      const taken = new Set<number>();
      let d = "";
      for (let at = 0; at < x.length; at++) {
        const [left, top] = [scales.x!(x[at]) as number, scales.y!(y[at]) as number];
        const square = Math.floor(top / side) * columns + Math.floor(left / side);
        if (taken.size < taken.add(square).size) d += `M${left.toFixed(1)} ${top.toFixed(1)}h.01`;
      }
      return { d, fill: "none", stroke, "stroke-width": 2 * strokeRadius, "stroke-linecap": "round" };
    });
  if (x.length === 0) return [];
  return outline ? [layer(outline, radius + OUTLINE_WIDTH), layer(colour, radius)] : [layer(colour, radius)];
}
