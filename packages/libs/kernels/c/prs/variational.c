/* One sweep of mean-field variational inference, for a prior that is a spike at 0 and one or more normal slabs. */
#include "prs/band.h"
#include "prs/elementary.h"

#define MAX_SLABS 3
/* An effect that would move by less than this is left as it is, with its posterior. */
#define LEAST_STEP 1e-8
#define LEAST_CHANCE 1e-15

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
  double weight = seen.samples / prior->residual_variance, pull = weight * residual;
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
  double step = moved / total - effect;
  if (__builtin_fabs(step) < LEAST_STEP) return 0;
  for (uint32_t k = 0; k < slabs; k++) posterior[k] = (Posterior){odds[k] / total, means[k]};
  return step;
}

INLINE double off_zero(double chance) { return chance < LEAST_CHANCE ? LEAST_CHANCE : chance; }

INLINE void add_posterior(Observed seen, const Prior *prior, uint32_t slabs, const Posterior *posterior, Sums *sums) {
  double spike = 1;
  for (uint32_t k = 0; k < slabs; k++) {
    double precision = seen.samples / prior->residual_variance * seen.diagonal + prior->slabs[k].precision;
    double chance = posterior[k].chance, moment = chance * (posterior[k].mean * posterior[k].mean + 1 / precision);
    sums->slabs[k].count += chance;
    sums->slabs[k].moment += moment;
    sums->diagonal += seen.diagonal * moment;
    sums->entropy -= chance * natural_log(off_zero(chance) * off_zero(chance) * precision) / 2;
    spike -= chance;
  }
  sums->entropy -= spike * natural_log(off_zero(spike));
}

INLINE Sums sweep(Band band, uint32_t size, const Observed *seen, Prior prior, uint32_t slabs, double *effects,
                  double *others, Posterior *posteriors) {
  Sums sums = {0};
  for (uint32_t j = 0; j < size; j++) {
    double step = update(seen[j], seen[j].effect - others[j], effects[j], &prior, slabs, posteriors + j * slabs);
    if (step == 0) continue;
    effects[j] += step;
    add_row(band, j, step, others);
    if (__builtin_fabs(step) > sums.largest_step) sums.largest_step = __builtin_fabs(step);
  }
  for (uint32_t j = 0; j < size; j++) {
    sums.fit += seen[j].effect * effects[j];
    sums.cross += others[j] * effects[j];
    sums.squares += effects[j] * effects[j];
    add_posterior(seen[j], &prior, slabs, posteriors + j * slabs, &sums);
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
