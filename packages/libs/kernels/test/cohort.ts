/** A call is the a1 count of each haplotype and whether their order is known, or undefined where it is missing. */
export type Call = { first: number; second: number; phased: boolean } | undefined;

export function seededRandom(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

const FREQUENCIES = { rare: [0, 0.002, 0.02, 0.99, 1], common: [0.3, 0.5, 0.7], mixed: [0, 0.01, 0.1, 0.5, 0.8, 1] };

export interface Recipe {
  seed: number;
  samples: number;
  variants: number;
  frequencies?: keyof typeof FREQUENCIES;
  missingRate?: number;
  phasedRate?: number;
  /** Without LD, rows find no bases, and common variants go by popcounts where there are any. */
  linked?: boolean;
}

/** Variants that often copy most of the one before, so that r takes all values. A third of them are fully called. */
export function randomCalls(recipe: Recipe): Call[][] {
  const { seed, samples, variants, frequencies = "mixed", missingRate = 0, phasedRate = 0, linked = true } = recipe;
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  let haplotypes = new Array(2 * samples).fill(0);
  return Array.from({ length: variants }, () => {
    const [frequency, copied] = [pick(FREQUENCIES[frequencies]), linked ? pick([0, 0, 0.7, 0.98, 1]) : 0];
    const missing = missingRate === 1 ? 1 : pick([0, missingRate, missingRate]);
    haplotypes = haplotypes.map((allele) => (random() < copied ? allele : Number(random() < frequency)));
    return Array.from({ length: samples }, (_, sample) =>
      random() < missing
        ? undefined
        : { first: haplotypes[2 * sample], second: haplotypes[2 * sample + 1], phased: random() < phasedRate },
    );
  });
}

/** Calls as a VCF writes them: `0|1 1/1 ./.`. */
export function parseCalls(text: string): Call[] {
  return text
    .split(" ")
    .map(([first, mark, second]) =>
      first === "." ? undefined : { first: +first, second: +second, phased: mark === "|" },
    );
}

/** The calls and phase of a batch. */
export function packCalls(variants: Call[][]): { calls: Uint8Array; phase: Uint8Array } {
  const stride = Math.ceil(variants[0].length / 4);
  const [calls, phase] = [new Uint8Array(variants.length * stride), new Uint8Array(variants.length * stride)];
  variants.forEach((row, variant) =>
    row.forEach((call, sample) => {
      const [at, shift] = [variant * stride + (sample >> 2), 2 * (sample & 3)];
      calls[at] |= (call ? [0b11, 0b10, 0b00][call.first + call.second] : 0b01) << shift;
      if (call?.phased && call.first !== call.second) phase[at] |= (call.first ? 0b10 : 0b11) << shift;
    }),
  );
  return { calls, phase };
}
