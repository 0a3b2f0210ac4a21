/** Arimo, which PNGs use, has the letter widths of the other two. */
export const FONT_FAMILY = "Arimo, Arial, Helvetica, sans-serif";
/** 8.25 and 7.1 points, within what journals ask for. */
export const FONT_SIZE = 11;
export const SMALL_FONT_SIZE = 9.5;

export const INK = "#1a1a1a";
export const GUIDE = "#6e6e6e";
export const SHADE = "#ececec";
export const NO_VALUE = "#c8c8c8";

/** From Okabe and Ito's palette, which readers with any common colour blindness tell apart. */
export const COLOURS = {
  blue: "#0072b2",
  skyBlue: "#56b4e9",
  vermilion: "#d55e00",
  green: "#009e73",
  orange: "#e69f00",
  purple: "#cc79a7",
} as const;

/** Room round a frame for its axes. */
export const MARGIN = { left: 54, right: 18, top: 14, bottom: 42 } as const;

/** A slight overestimate of the width of text, as no font is at hand when a figure is laid out. */
export function textWidth(text: string, fontSize = FONT_SIZE): number {
  const ems = (letter: string): number =>
    /[ .,:()ijlrtI-]/.test(letter) ? 0.34 : /[a-z0-9]/.test(letter) ? 0.57 : 0.75;
  return fontSize * [...text].reduce((sum, letter) => sum + ems(letter), 0);
}

/** Cuts a name that would not fit. */
export function shortened(text: string, length = 28): string {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

export function withCommas(value: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: 6 });
}
