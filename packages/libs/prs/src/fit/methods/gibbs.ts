// A sampler of the SBayesR kind, which learns the shares of its slabs and their common scale.
import { Chain, type DrawSums, type Slab } from "@ldpipe/kernels";
import { Random } from "@ldpipe/simulate";
import type { Estimate, Problem, Setting } from "../model.ts";
import { mean, sum } from "../vectors.ts";
import { momentHeritability } from "./heritability.ts";

export const T = { widths: [0.04, 0.2, 1], prior: [1, 1, 1], tries: 16, most: 0.02, burn: 0.25, df: 4 };

export function sampleEffects(problem: Problem, fixed: Setting): Estimate | undefined {
  const { band, tuning, stream } = problem;
  const random = new Random(tuning.seed, stream);
  const chain = new Chain(band, [random.bits(), random.bits()]);
  const prior = new MixturePrior(problem, fixed, random);
  const burnIn = Math.floor(T.burn * tuning.iterations);
  const totals = { pi: 0, h2: 0, variance: 0 };
  const ridge = mean(problem.ridges.map((value) => Math.min(value, 1)));
  for (let sweep = 0; sweep < tuning.iterations; sweep++) {
    if (sweep === burnIn) chain.forget();
    const sums = chain.sweep(prior.slabs());
    const squares = sum(sums.slabs.map((slab) => slab.squares));
    if (!((1 + ridge) * squares + sums.cross >= 0)) return undefined;
    chain.jump(T.tries, Math.ceil(T.most * band.size));
    prior.update(sums);
    if (sweep < burnIn) continue;
    totals.pi += sum(prior.shares);
    totals.h2 += squares + sums.cross;
    totals.variance += prior.variance;
  }
  const { means, chances } = chain.posterior();
  const kept = tuning.iterations - burnIn;
  const learned = { pi: totals.pi / kept, h2: totals.h2 / kept, tauBeta: kept / totals.variance };
  return { effects: means, pips: chances, iterations: tuning.iterations, converged: true, ...learned };
}

/** The hyperparameters, drawn anew after each sweep. */
class MixturePrior {
  shares: readonly number[];
  /** Of the widest slab. */
  variance: number;
  private readonly size: number;
  private readonly expectedH2: number;

  constructor(
    problem: Problem,
    private readonly fixed: Setting,
    private readonly random: Random,
  ) {
    this.size = problem.band.size;
    this.expectedH2 = fixed.h2 ?? momentHeritability(problem);
    this.shares = T.prior.map((weight) => ((fixed.pi ?? problem.tuning.startPi) * weight) / sum(T.prior));
    this.variance = this.varianceFor(this.expectedH2);
  }

  slabs(): Slab[] {
    return this.shares.map((share, slab) => ({ share, precision: 1 / (this.variance * T.widths[slab]!) }));
  }

  update({ slabs }: DrawSums): void {
    const count = sum(slabs.map((slab) => slab.count));
    const parts = slabs.map((slab, at) => this.gamma(slab.count + T.prior[at]!));
    const [some, none] = [this.gamma(count + 1), this.gamma(this.size - count + 1)];
    const pi = this.fixed.pi ?? some / (some + none);
    this.shares = parts.map((part) => (pi * part) / sum(parts));
    const expected = this.varianceFor(this.expectedH2);
    const squares = sum(slabs.map((slab, at) => slab.squares / T.widths[at]!));
    this.variance =
      this.fixed.h2 === undefined ? (squares + T.df * expected) / (2 * this.gamma((count + T.df) / 2)) : expected;
  }

  private varianceFor(h2: number): number {
    return h2 / Math.max(1, this.size * sum(this.shares.map((share, slab) => share * T.widths[slab]!)));
  }

  /** A draw from the gamma distribution of scale 1, by Marsaglia and Tsang's method. */
  private gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.random.uniform() ** (1 / shape);
    const centre = shape - 1 / 3;
    for (;;) {
      const normal = this.random.normal();
      const cube = (1 + normal / Math.sqrt(9 * centre)) ** 3;
      const bound = (normal * normal) / 2 + centre * (1 - cube + Math.log(cube));
      if (Math.log(this.random.uniform()) < bound) return centre * cube;
    }
  }
}
