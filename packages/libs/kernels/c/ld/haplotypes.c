/* Haplotype frequencies of two variants where phase is not known for every sample.
 *
 * Only double heterozygotes are ambiguous. If t of the u ambiguous samples carry both minor alleles on one haplotype,
 * the four haplotypes number
 *
 *     both + t      neither + t      only_x + u - t      only_y + u - t
 *
 * and EM stands still at the roots of the cubic
 *
 *     g(t) = t (only_x + u - t) (only_y + u - t)  -  (u - t) (both + t) (neither + t)
 *
 * The likelihood rises where g < 0, so it peaks where g crosses zero upwards: at the lowest root or at the highest.
 * Only + - * / and square roots are used, which every target rounds alike.
 */
#include "haplotypes.h"

#define MAX_STEPS 100
#define STEP_TOLERANCE 1e-14
#define LIKELIHOOD_TOLERANCE 1e-12
/* A D below this is what is left of rounding. */
#define D_TOLERANCE 1e-15
#define LN_2 0.6931471805599453
#define SQRT_2 1.4142135623730951

typedef struct {
  double both, neither, only_x, only_y, ambiguous;
} Known;

/* 2 t^3 + square t^2 + linear t + constant */
typedef struct {
  double square, linear, constant;
} Cubic;

static Cubic cubic_of(const Known *known) {
  double u = known->ambiguous, x = known->only_x + u, y = known->only_y + u;
  double alike = known->both + known->neither, product = known->both * known->neither;
  return (Cubic){alike - u - (x + y), x * y + product - u * alike, -u * product};
}

INLINE double value_at(Cubic g, double t) { return ((2 * t + g.square) * t + g.linear) * t + g.constant; }
INLINE double slope_at(Cubic g, double t) { return (6 * t + 2 * g.square) * t + g.linear; }

/* Newton's method from an end of the range. Up to `turn` the cubic rises and bends one way, so no step overshoots. */
static double root_between(Cubic g, double start, double turn, double range) {
  if (value_at(g, start) == 0) return start;
  if (value_at(g, turn) == 0) return turn;
  double t = start, direction = turn > start ? 1 : -1;
  for (int steps = 0; steps < MAX_STEPS; steps++) {
    double slope = slope_at(g, t), step = -value_at(g, t) / slope;
    if (!(slope > 0 && step * direction > 0)) break;
    t += step;
    if (step * direction < STEP_TOLERANCE * range) break;
  }
  return t < 0 ? 0 : t > range ? range : t;
}

/* For x > 0, by the series of atanh on a mantissa near 1. */
static double natural_log(double x) {
  const uint64_t mantissa_bits = ((uint64_t)1 << 52) - 1, bias = 1023;
  uint64_t bits = load_word(&x);
  double exponent = (double)(bits >> 52) - bias, mantissa;
  store_word(&mantissa, (bits & mantissa_bits) | bias << 52);
  if (mantissa > SQRT_2) mantissa /= 2, exponent++;

  double z = (mantissa - 1) / (mantissa + 1), series = 0;
  UNROLL for (int power = 21; power > 0; power -= 2) series = series * (z * z) + 1.0 / power;
  return exponent * LN_2 + 2 * z * series;
}

INLINE double weighted_log(double weight, double x) {
  return weight == 0 ? 0 : x > 0 ? weight * natural_log(x) : -__builtin_inf();
}

static double log_likelihood(const Known *known, double t) {
  double both = known->both + t, neither = known->neither + t, apart = known->ambiguous - t;
  double only_x = known->only_x + apart, only_y = known->only_y + apart;
  return (weighted_log(known->both, both) + weighted_log(known->neither, neither)) +
         (weighted_log(known->only_x, only_x) + weighted_log(known->only_y, only_y)) +
         weighted_log(known->ambiguous, both * neither + only_x * only_y);
}

static double likeliest_root(const Known *known) {
  Cubic g = cubic_of(known);
  double u = known->ambiguous, discriminant = g.square * g.square - 6 * g.linear;
  double width = discriminant > 0 ? __builtin_sqrt(discriminant) : 0;
  double peak = (-g.square - width) / 6, trough = (-g.square + width) / 6;

  if (peak < 0 || value_at(g, peak) < 0) return root_between(g, u, trough, u);
  double lowest = root_between(g, 0, peak, u);
  if (trough > u || value_at(g, trough) > 0) return lowest;
  double highest = root_between(g, u, trough, u);

  /* Where the data cannot tell the two apart, the minor alleles go together. */
  double low = log_likelihood(known, lowest), high = log_likelihood(known, highest);
  return low - high > LIKELIHOOD_TOLERANCE * __builtin_fabs(low) ? lowest : highest;
}

double likeliest_scaled_d(const TwoLoci *loci) {
  if (loci->ambiguous == 0) return scaled_d(loci, loci->together);
  Known known = {
      .both = loci->together,
      .neither = loci->haplotypes - loci->x - loci->y + loci->together,
      .only_x = loci->x - loci->together - loci->ambiguous,
      .only_y = loci->y - loci->together - loci->ambiguous,
      .ambiguous = loci->ambiguous,
  };
  double d = scaled_d(loci, loci->together + likeliest_root(&known));
  return __builtin_fabs(d) < D_TOLERANCE * loci->haplotypes * loci->haplotypes ? 0 : d;
}

double d_prime(const TwoLoci *loci, double scaled_d) {
  double not_x = loci->haplotypes - loci->x, not_y = loci->haplotypes - loci->y;
  double one = scaled_d > 0 ? loci->x * not_y : loci->x * loci->y;
  double other = scaled_d > 0 ? not_x * loci->y : not_x * not_y;
  return __builtin_fabs(scaled_d) / (one < other ? one : other);
}
