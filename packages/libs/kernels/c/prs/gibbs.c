/* A Gibbs sampler of effects, for a prior that mixes four normals. The first has variance 0, and variances rise. */
#include "prs/band.h"
#include "prs/elementary.h"

#define KINDS 4
/* An effect is offered jumps of up to these many places by turns, to variants with at least this |r|. */
#define SHORT_JUMP 32
#define LONG_JUMP 128
#define JUMP_R 0.5f

/* One lane a kind. */
typedef float Kinds __attribute__((vector_size(4 * KINDS)));
typedef int32_t KindInts __attribute__((vector_size(4 * KINDS)));

typedef struct {
  Kinds shares, variances;
} Prior;

/* Over the sweeps so far: a variant's conditional means, and its chances of having an effect. */
typedef struct {
  double effect, chance;
} Tally;

/* The sums of the effects' products with the study's and with their neighbours', then each kind's count and squares. */
typedef struct {
  double fit, cross, counts[KINDS], squares[KINDS];
} Sums;

/* SplitMix64. */
INLINE uint64_t random_bits(uint64_t *state) {
  uint64_t bits = *state += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/* Between 0 and 1, and never either. */
INLINE double uniform(uint64_t *state) { return ((double)(int64_t)(random_bits(state) >> 12) + 0.5) * 0x1p-52; }

/* Marsaglia's polar method. */
static float normal(uint64_t *state) {
  for (;;) {
    double x = 2 * uniform(state) - 1, y = 2 * uniform(state) - 1, square = x * x + y * y;
    if (square < 1) return (float)(x * __builtin_sqrt(-2 * natural_log(square) / square));
  }
}

/* e^x for x <= 0, to about 1e-5. */
INLINE Kinds exp_of_kinds(Kinds x) {
  const Kinds least = {-40, -40, -40, -40};
  const float rounder = 0x1.8p23f;
  KindInts is_low = x < least;
  x = (Kinds)((is_low & (KindInts)least) | (~is_low & (KindInts)x));
  Kinds rounded = x * (float)(1 / LN_2) + rounder, t = x - (rounded - rounder) * (float)LN_2, t2 = t * t;
  Kinds series = 1 + t + t2 * (1.f / 2 + t * (1.f / 6) + t2 * (1.f / 24 + t * (1.f / 120)));
  return series * (Kinds)(((KindInts)(rounded + 127) & 0xff) << 23);
}

INLINE Kinds root_of_kinds(Kinds x) {
#if defined(__AVX2__)
  return _mm_sqrt_ps(x);
#else
  return (Kinds){__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
#endif
}

INLINE float sum_kinds(Kinds x) { return (x[0] + x[1]) + (x[2] + x[3]); }

/* Draws every effect in turn, given the others. `others` is the band times `effects`, and is kept so. */
EXPORT uint32_t gibbs_sweep(const void *r, const void *rows, uint32_t width, uint32_t size, const void *observed,
                            const void *mixture, float *effects, uint8_t *kinds, float *others, void *tallied,
                            uint64_t *random, void *summed) {
  const Band band = {r, rows, width};
  const Observed *seen = observed;
  const Prior prior = *(const Prior *)mixture;
  Tally *tallies = tallied;
  uint64_t state = *random;
  for (uint32_t j = 0; j < size; j++) {
    float pull = (float)seen[j].samples * ((float)seen[j].effect - others[j]);
    Kinds left = 1 / (1 + (float)(seen[j].samples * seen[j].diagonal) * prior.variances);
    Kinds variances = prior.variances * left, means = pull * variances, exponents = pull / 2 * means;
    Kinds odds = prior.shares * root_of_kinds(left) * exp_of_kinds(exponents - exponents[KINDS - 1]);
    float total = sum_kinds(odds), inverse = 1 / total, draw = (float)uniform(&state) * total, effect = 0;
    tallies[j].effect += sum_kinds(odds * means) * inverse;
    tallies[j].chance += 1 - odds[0] * inverse;
    uint32_t kind = 0;
    while (kind < KINDS - 1 && draw > odds[kind]) draw -= odds[kind++];
    if (kind == 0 && kinds[j] == 0) continue;
    if (kind > 0) effect = means[kind] + __builtin_sqrtf(variances[kind]) * normal(&state);
    add_row_floats(band, j, effect - effects[j], others);
    effects[j] = effect;
    kinds[j] = (uint8_t)kind;
  }
  *random = state;
  Sums sums = {0};
  for (uint32_t j = 0; j < size; j++) {
    if (kinds[j] == 0) continue;
    sums.fit += effects[j] * seen[j].effect;
    sums.cross += (double)effects[j] * others[j];
    sums.counts[kinds[j]]++;
    sums.squares[kinds[j]] += (double)effects[j] * effects[j];
  }
  *(Sums *)summed = sums;
  return size;
}

/* The posterior of an effect of one kind at one variant, and the logarithm of its Bayes factor. */
typedef struct {
  double mean, variance, log_factor;
} Home;

INLINE Home home_at(Observed seen, double others, double variance) {
  double pull = seen.samples * (seen.effect - others), left = 1 / (1 + seen.samples * seen.diagonal * variance);
  double mean = pull * variance * left;
  return (Home){mean, variance * left, (pull * mean + natural_log(left)) / 2};
}

/* Metropolis moves of whole effects to variants in LD that have none. One at a time, a strong effect would never leave
 * the variant on which it first settled. `carriers` has room for every variant. Returns how many effects moved. */
EXPORT uint32_t gibbs_jumps(const void *r, const void *rows, uint32_t width, uint32_t size, const void *observed,
                            const void *mixture, float *effects, uint8_t *kinds, float *others, uint32_t *carriers,
                            uint64_t *random, uint32_t tries, uint32_t most) {
  const Band band = {r, rows, width};
  const Observed *seen = observed;
  uint32_t count = 0, moves = 0;
  for (uint32_t j = 0; j < size; j++) {
    carriers[count] = j;
    count += kinds[j] > 0;
  }
  for (uint32_t turn = 0; turn < lesser(count, most); turn++) {
    uint32_t *carrier = carriers + (uint32_t)(uniform(random) * count), from = *carrier, to = from;
    uint8_t kind = kinds[from];
    double variance = ((const Prior *)mixture)->variances[kind];
    Home home = home_at(seen[from], others[from], variance);
    for (uint32_t try = 0; try < tries; try++) {
      uint32_t reach = try % 2 ? LONG_JUMP : SHORT_JUMP;
      uint32_t next = to + (uint32_t)((random_bits(random) >> 32) * (2 * reach + 1) >> 32) - reach;
      if (next >= size || __builtin_fabsf(r_between(band, to, next)) < JUMP_R) continue;
      if (kinds[next] > 0 && next != from) continue;
      Home offer = home_at(seen[next], others[next] - r_between(band, from, next) * effects[from], variance);
      if (natural_log(uniform(random)) >= offer.log_factor - home.log_factor) continue;
      home = offer;
      to = next;
    }
    if (to == from) continue;
    add_row_floats(band, from, -effects[from], others);
    effects[from] = 0;
    kinds[from] = 0;
    effects[to] = (float)(home.mean + __builtin_sqrt(home.variance) * normal(random));
    kinds[to] = kind;
    add_row_floats(band, to, effects[to], others);
    *carrier = to;
    moves++;
  }
  return moves;
}
