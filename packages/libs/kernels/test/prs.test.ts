import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { availableKernels, Band, Chain, VariationalPosterior } from "../src/index.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const filled = (size, value) => new Float64Array(size).fill(value);

/** The band and the dense matrix of quantised `valueOf(row, column)`, in rows that end at `ends`. */
function matrices(ends, valueOf, type, kernel, options = {}) {
  const scale = type === Int8Array ? 127 : 32767;
  const dense = ends.map((_, row) => ends.map((_, column) => Number(row === column)));
  const [offsets, r] = [[0], []];
  ends.forEach((end, row) => {
    for (let column = row + 1; column < end; column++) {
      const value = Math.round(valueOf(row, column) * scale);
      r.push(Number.isNaN(value) ? -scale - 1 : value);
      if (column < ends.length) dense[row][column] = dense[column][row] = value / scale || 0;
    }
    offsets.push(r.length);
  });
  return { band: new Band([{ offsets: Uint32Array.from(offsets), r: type.from(r) }], { ...options, kernel }), dense };
}

const times = (dense, x) => dense.map((row) => sum(row.map((value, at) => value * x[at])));
const windowEnds = (size, reach) => Array.from({ length: size }, (_, row) => row + reach);
const expectClose = (found, wanted, digits) =>
  expect(Array.from(found)).toEqual(Array.from(wanted, (value) => expect.closeTo(value, digits)));

const SLABS = [
  { share: 0.2, precision: 40_000 },
  { share: 0.1, precision: 4000 },
  { share: 0.05, precision: 400 },
];

describe.each(availableKernels())("%s", (kernel) => {
  test("a band multiplies as its dense matrix does, in fresh or spent memory", () => {
    let spent;
    const steps = fc.array(fc.oneof(fc.constant(0), fc.nat(3), fc.nat(40)), {
      minLength: 1,
      maxLength: 80,
      size: "max",
    });
    const property = fc.property(steps, fc.constantFrom(Int8Array, Int16Array), fc.nat(), (growth, type, pick) => {
      let end = 0;
      const ends = growth.map((step, row) => (end = Math.max(row + 1, end + step)));
      const valueOf = (row, column) => ((row + column) % 11 === 0 ? NaN : Math.sin(row * 7 + column * column));
      const { band, dense } = matrices(ends, valueOf, type, kernel, { spent });
      spent = band;
      const x = Float64Array.from(ends, (_, at) => Math.cos(at));
      expectClose(band.multiply(x), times(dense, x), 10);
      const from = pick % ends.length;
      const corner = dense.slice(from).map((row) => row.slice(from));
      expectClose(band.multiply(x.subarray(from), from), times(corner, x.subarray(from)), 10);
      expect(band.sumOfSquares()).toBeCloseTo(sum(dense.flat().map((r) => r * r)) - ends.length, 8);
    });
    fc.assert(property, { seed: 7, numRuns: 40 });
  });

  test("a taper keeps the share by which intervals overlap", () => {
    const { band } = matrices(windowEnds(50, 20), () => 0.5, Int16Array, kernel);
    const starts = Float32Array.from({ length: 50 }, (_, at) => at);
    band.taper({ starts, ends: starts.map((start) => start + 20), scales: starts.map(() => 0.25) });
    expectClose([band.r(10, 11), band.r(30, 20), band.r(20, 39)], [0.5, 0.3125, 0.03125], 4);
  });

  test.each([
    [Int8Array, { most: 48, share: 0.25, ridge: 0.15 }],
    [Int16Array, { most: 192, share: 0.5, ridge: 0.15 }],
  ])("a prediction continues a Markov chain past the window, in %o with %o", (type, anchors) => {
    const [size, reach] = [900, 301];
    const ends = windowEnds(size, reach).map((end, row) => (row < 700 ? Math.min(end, 700) : end));
    const chain = (row, column) => (-0.996) ** (column - row);
    // The far pairs that were measured are wrong, and must give way.
    const measured = (row, column) => (column - row > 250 ? 0.9 : chain(row, column));
    const { band, dense } = matrices(ends, measured, type, kernel, { widen: true });
    const starts = Float32Array.from(ends, (_, at) => at);
    band.predict({ starts, ends: starts.map((start) => start + 250), scales: starts.map(() => 0.1) }, anchors);
    expect([band.ends[0], band.ends[699], band.ends[700]]).toEqual([601, 700, size]);
    for (let row = 0; row < size; row += 7) {
      for (let column = row + 1; column < band.ends[row]; column += 3) {
        if (column - row <= 150) expect(band.r(row, column)).toBe(dense[row][column]);
        else if (Math.abs(band.r(row, column) - chain(row, column)) > 0.03) expect.fail(`${row} with ${column}`);
        if (band.r(column, row) !== band.r(row, column)) expect.fail(`${column} with ${row}`);
      }
    }
  });

  test("a prediction from nonsense stays a correlation, and is the same in every kernel", () => {
    const property = fc.property(fc.integer({ min: 1, max: 150 }), fc.integer({ min: 1, max: 120 }), (size, reach) => {
      const [own, plain] = [kernel, "wasm"].map((name) => {
        const nonsense = (row, column) => Math.sin(row * 7 + column * column);
        const { band } = matrices(windowEnds(size, reach), nonsense, Int16Array, name, { widen: true });
        const starts = Float32Array.from(band.ends, (_, at) => at / reach);
        band.predict(
          { starts, ends: starts.map((start) => start + 1), scales: starts.map(() => 1) },
          { most: 192, share: 0.5, ridge: 0.45 },
        );
        return Array.from(band.ends).flatMap((end, row) =>
          windowEnds(end - row, row).map((other) => band.r(row, other)),
        );
      });
      expect(own.every((r, at) => Math.abs(r) <= 1 && r === plain[at])).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 15 });
  });

  test.each([1, 3])("a variational sweep with %i slabs equals the plain one", (count) => {
    const [size, sigma, slabs] = [37, 0.9, SLABS.slice(-count)];
    const { band, dense } = matrices(windowEnds(size, 18), (row, column) => 0.7 ** (column - row), Int8Array, kernel);
    const b = filled(size, 0).map((_, at) => 0.06 * Math.sin(at + 1) + (at === 20 ? 0.9 : 0));
    const n = b.map((_, at) => 2000 + 10 * at);
    band.observe(b, n, filled(size, 0.1));
    const shares = slabs.map(({ share }) => share);
    const posterior = new VariationalPosterior(band, shares);
    const sums = posterior.sweep(slabs, sigma);

    const [effects, chances] = [filled(size, 0), filled(size, 0)];
    let entropy = 0;
    for (let j = 0; j < size; j++) {
      const t = slabs.map(({ precision }) => (1.1 * n[j]) / sigma + precision);
      const means = t.map((precision) => (n[j] * (b[j] - times(dense, effects)[j])) / sigma / precision);
      const logOdds = slabs.map(
        ({ share, precision }, k) => Math.log(share * Math.sqrt(precision / t[k])) + (t[k] * means[k] ** 2) / 2,
      );
      const all = [...logOdds, Math.log(1 - sum(shares))];
      const gammas = all.map((own) => 1 / sum(all.map((other) => Math.exp(other - own))));
      effects[j] = sum(means.map((mean, k) => gammas[k] * mean));
      chances[j] = 1 - gammas[count];
      entropy -= sum(gammas.map((gamma, k) => gamma && gamma * Math.log(gamma * Math.sqrt(t[k] ?? 1))));
    }
    expectClose(posterior.means(), effects, 12);
    expectClose(posterior.chances(), chances, 10);
    expect(sums.entropy).toBeCloseTo(entropy, 8);
    expect(sums.fit).toBeCloseTo(sum(effects.map((effect, j) => effect * b[j])), 12);
  });

  /** Two variants, whose posterior is a sum over their 16 pairs of kinds. */
  function exactPosterior(r, b, n) {
    const kinds = [{ share: 0.65, precision: 1e18 }, ...SLABS];
    const states = kinds.flatMap((first, i) =>
      kinds.map((second, j) => {
        const [p, q] = [n + first.precision, n + second.precision];
        const determinant = p * q - (n * r) ** 2;
        const means = [q * b[0] - n * r * b[1], p * b[1] - n * r * b[0]].map((value) => (n * value) / determinant);
        const prior = first.share * second.share * Math.sqrt((first.precision * second.precision) / determinant);
        return { means, has: [i > 0, j > 0], odds: prior * Math.exp((n * (means[0] * b[0] + means[1] * b[1])) / 2) };
      }),
    );
    const average = (of) => sum(states.map((state) => state.odds * of(state))) / sum(states.map(({ odds }) => odds));
    return {
      means: [0, 1].map((at) => average(({ means }) => means[at])),
      chances: [0, 1].map((at) => average(({ has }) => has[at])),
    };
  }

  test.each([0, 100])("a chain with %i tries to jump finds the exact posterior", (tries) => {
    const { band } = matrices([2, 2], () => -0.8, Int16Array, kernel);
    const b = Float64Array.of(0.11, -0.1);
    band.observe(b, filled(2, 1000), filled(2, 0));
    const chain = new Chain(band, [1, 2]);
    for (let sweep = 0; sweep < 40_000; sweep++) {
      chain.sweep(SLABS);
      chain.jump(tries, 2);
    }
    const [found, exact] = [chain.posterior(), exactPosterior(-0.8, b, 1000)];
    for (const at of [0, 1]) {
      expect(Math.abs(found.means[at] - exact.means[at])).toBeLessThan(0.001);
      expect(Math.abs(found.chances[at] - exact.chances[at])).toBeLessThan(0.01);
    }
  });
});
