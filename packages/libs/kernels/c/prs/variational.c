/* One sweep of mean-field variational inference, for a prior that is a spike at 0 and one or more normal slabs. */
#include "prs/band.h"
#include "prs/elementary.h"

#define MAX_SLABS 3
/* An effect that would move by less than this is left as it is, with its posterior. */
#define LEAST_STEP 1e-8
#define LEAST_CHANCE 1e-15
#define LANES 64

/* The slabs are in order of rising variance. */
typedef struct {
  double residual_variance, spike;
  struct {
    double share, precision;
  } slabs[MAX_SLABS];
} Prior;

/* One variant's chance of lying in one slab, and its mean there. */
typedef struct {
  double chance, mean;
} Posterior;

/* What the M step and the ELBO need. src/prs/variational.ts describes the fields. */
typedef struct {
  double largest_step, fit, cross, squares, diagonal, entropy;
  struct {
    double count, moment;
  } slabs[MAX_SLABS];
} Sums;

/* Updates one variant given the others, and returns how far its effect has to move. */
INLINE double update(Observed seen, double residual, double effect, const Prior *prior, uint32_t slabs,
                     Posterior *posterior) {
  double weight = seen.samples * (1 / prior->residual_variance), pull = weight * residual;
  double variances[MAX_SLABS], means[MAX_SLABS], odds[MAX_SLABS];
  for (uint32_t k = 0; k < slabs; k++) {
    variances[k] = 1 / (weight * seen.diagonal + prior->slabs[k].precision);
    means[k] = pull * variances[k];
  }
  double top = pull * means[slabs - 1] / 2, total = prior->spike * exp_of_negative(-top), moved = 0;
  for (uint32_t k = 0; k < slabs; k++) {
    odds[k] = prior->slabs[k].share * __builtin_sqrt(prior->slabs[k].precision * variances[k]);
    if (k + 1 < slabs) odds[k] *= exp_of_negative(pull * means[k] / 2 - top);
    total += odds[k];
    moved += odds[k] * means[k];
  }
  double inverse = 1 / total, step = moved * inverse - effect;
  if (__builtin_fabs(step) < LEAST_STEP) return 0;
  for (uint32_t k = 0; k < slabs; k++) posterior[k] = (Posterior){odds[k] * inverse, means[k]};
  return step;
}

/* Updates every variant in turn, and returns the largest step. A variant's row is added only after the next variant's
 * update has begun, which is a long chain of dependent operations. So the processor works on both at once. */
INLINE double update_all(Band band, uint32_t size, const Observed *seen, Prior prior, uint32_t slabs, double *effects,
                         double *others, Posterior *posteriors) {
  double last = 0, largest = 0;
  for (uint32_t j = 0; j < size; j++) {
    double r = j > 0 ? stored_r(band, j - 1, j) * unit_of(band.width) : 0;
    double residual = seen[j].effect - others[j] - last * r;
    double step = update(seen[j], residual, effects[j], &prior, slabs, posteriors + j * slabs);
    if (last != 0) add_row(band, j - 1, last, others);
    effects[j] += last = step;
    largest = __builtin_fabs(step) > largest ? __builtin_fabs(step) : largest;
  }
  if (last != 0) add_row(band, size - 1, last, others);
  return largest;
}

INLINE double off_zero(double chance) { return chance < LEAST_CHANCE ? LEAST_CHANCE : chance; }

/* Sums that are kept apart for LANES variants side by side, so that their logarithms are taken as vectors. */
typedef struct {
  double fit[LANES], cross[LANES], squares[LANES], diagonal[LANES], entropy[LANES];
  double counts[MAX_SLABS][LANES], moments[MAX_SLABS][LANES];
} LaneSums;

INLINE void add_variants(uint32_t count, const Observed *seen, const Prior *prior, uint32_t slabs,
                         const double *effects, const double *others, const Posterior *posteriors, LaneSums *sums) {
  const double scale = 1 / prior->residual_variance;
  NO_OVERLAP for (size_t j = 0; j < count; j++) {
    double spike = 1;
    UNROLL for (size_t k = 0; k < slabs; k++) {
      double precision = seen[j].samples * scale * seen[j].diagonal + prior->slabs[k].precision;
      double chance = posteriors[j * slabs + k].chance, mean = posteriors[j * slabs + k].mean;
      double moment = chance * (mean * mean + 1 / precision);
      sums->counts[k][j] += chance;
      sums->moments[k][j] += moment;
      sums->diagonal[j] += seen[j].diagonal * moment;
      sums->entropy[j] -= chance * natural_log(off_zero(chance) * off_zero(chance) * precision) / 2;
      spike -= chance;
    }
    sums->entropy[j] -= spike * natural_log(off_zero(spike));
    sums->fit[j] += seen[j].effect * effects[j];
    sums->cross[j] += others[j] * effects[j];
    sums->squares[j] += effects[j] * effects[j];
  }
}

INLINE double total_of(const double *lanes) {
  double total = 0;
  for (uint32_t lane = 0; lane < LANES; lane++) total += lanes[lane];
  return total;
}

INLINE Sums sweep(Band band, uint32_t size, const Observed *seen, Prior prior, uint32_t slabs, double *effects,
                  double *others, Posterior *posteriors) {
  Sums sums = {.largest_step = update_all(band, size, seen, prior, slabs, effects, others, posteriors)};
  LaneSums lanes = {0};
  for (uint32_t j = 0; j < size; j += LANES) {
    uint32_t count = lesser(LANES, size - j);
    add_variants(count, seen + j, &prior, slabs, effects + j, others + j, posteriors + j * slabs, &lanes);
  }
  sums.fit = total_of(lanes.fit);
  sums.cross = total_of(lanes.cross);
  sums.squares = total_of(lanes.squares);
  sums.diagonal = total_of(lanes.diagonal);
  sums.entropy = total_of(lanes.entropy);
  for (uint32_t k = 0; k < slabs; k++) {
    sums.slabs[k].count = total_of(lanes.counts[k]);
    sums.slabs[k].moment = total_of(lanes.moments[k]);
  }
  return sums;
}

/* `others` is the band times `effects`, and is kept so. `slabs` is 1 or MAX_SLABS. */
EXPORT uint32_t variational_sweep(const void *r, const void *rows, uint32_t width, uint32_t size, const void *seen,
                                  const void *prior, uint32_t slabs, double *effects, double *others, void *posteriors,
                                  void *sums) {
  Band band = {r, rows, width};
  *(Sums *)sums = slabs == 1 ? sweep(band, size, seen, *(const Prior *)prior, 1, effects, others, posteriors)
                             : sweep(band, size, seen, *(const Prior *)prior, MAX_SLABS, effects, others, posteriors);
  return size;
}
