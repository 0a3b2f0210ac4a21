// Incomplete gamma and beta functions, as logarithms so that far tails do not underflow.

const PRECISION = 1e-15;
const MAX_TERMS = 100_000;
/** Stands in for a zero denominator in a continued fraction. */
const TINY = 1e-300;
/** From here on, the terms of Stirling's series below give full precision. */
const STIRLING_FROM = 15;
const LOG_SQRT_2PI = 0.5 * Math.log(2 * Math.PI);
const LOG_SQRT_PI = 0.5 * Math.log(Math.PI);

/** ln Γ(x), for x > 0. */
export function logGamma(x: number): number {
  if (x === 0.5) return LOG_SQRT_PI;
  let shifted = x;
  let product = 1;
  while (shifted < STIRLING_FROM) product *= shifted++;
  const w = 1 / (shifted * shifted);
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / shifted;
  return (shifted - 0.5) * Math.log(shifted) - shifted + LOG_SQRT_2PI + series - Math.log(product);
}

/** ln Q(a, x), the regularised upper incomplete gamma function. */
export function logUpperGamma(a: number, x: number): number {
  if (x <= 0) return 0;
  if (!Number.isFinite(x)) return -x;
  const logFront = a * Math.log(x) - x - logGamma(a);
  if (x < a + 4) {
    let term = 1 / a;
    let sum = term;
    for (let k = 1; term > sum * PRECISION; k++) sum += term *= x / (a + k);
    return Math.log1p(-sum * Math.exp(logFront));
  }
  const fraction = continuedFraction(
    x + 1 - a,
    (k) => k * (a - k),
    (k) => x + 1 - a + 2 * k,
  );
  return logFront - Math.log(fraction);
}

/** ln I_x(a, b), the regularised incomplete beta function, at x = 1 / (1 + odds): 1 − x then loses no digits. */
export function logIncompleteBeta(a: number, b: number, odds: number): number {
  if (odds <= 0) return 0;
  if (!Number.isFinite(odds)) return -odds;
  const logFront = b * Math.log(odds) - (a + b) * Math.log1p(odds) + logGamma(a + b) - logGamma(a) - logGamma(b);
  const x = 1 / (1 + odds);
  if (x < (a + 1) / (a + b + 2)) return logFront - Math.log(a * betaFraction(a, b, x));
  return Math.log1p(-Math.exp(logFront) / (b * betaFraction(b, a, odds * x)));
}

function betaFraction(a: number, b: number, x: number): number {
  const numerator = (k: number): number => {
    const m = k >> 1;
    return ((k % 2 === 1 ? -(a + m) * (a + b + m) : m * (b - m)) * x) / ((a + k - 1) * (a + k));
  };
  return continuedFraction(1, numerator, () => 1);
}

/** first + n₁ / (d₁ + n₂ / (d₂ + …)), by Lentz's method. */
function continuedFraction(
  first: number,
  numerator: (k: number) => number,
  denominator: (k: number) => number,
): number {
  let value = first;
  let upper = first;
  let lower = 0;
  let calmSteps = 0;
  // The beta fraction's even terms can be negligible while its odd ones are not.
  for (let k = 1; k < MAX_TERMS && calmSteps < 2; k++) {
    const n = numerator(k);
    const d = denominator(k);
    lower = 1 / (d + n * lower || TINY);
    upper = d + n / upper || TINY;
    value *= upper * lower;
    calmSteps = Math.abs(upper * lower - 1) < PRECISION ? calmSteps + 1 : 0;
  }
  return value;
}
