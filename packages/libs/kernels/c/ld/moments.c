/* Covariances and variances are whole numbers for as long as possible. So a pair's r is the same to the last bit
 * whichever kernel made the sums, whichever variant is the row, and whatever its neighbours lack. */
#include "moments.h"

static const Cell ZEROS = {{0}};

Stretch stretch_of(const Settings *settings, const Totals *totals, const Cell *cells, const Row *row, uint32_t page) {
  Stretch stretch;
  stretch.settings = settings;
  stretch.x = &totals[row->variant / PAGE_VARIANTS];
  stretch.y = &totals[page];
  stretch.x_slot = slot_of(row);
  stretch.first = first_slot(row, page);
  stretch.end = end_slot(row, page);
  const Cell *cell = cells + cell_index(row, page);
  UNROLL for (int sum = 0; sum < SUM_COUNT; sum++) {
    int32_t first_cell = settings->first_cell[sum];
    stretch.sums[sum] = first_cell == ABSENT ? ZEROS.sums : cell[first_cell].sums;
  }
  return stretch;
}

/* A pair over the samples called at both variants. */
typedef struct {
  double n, x, y;
} Shared;

INLINE Shared shared_at(const Stretch *stretch, size_t slot) {
  double called_at_x = stretch->settings->samples - stretch->x->missing[stretch->x_slot];
  return (Shared){
      .n = called_at_x - stretch->y->missing[slot] + stretch->sums[BOTH_MISSING][slot],
      .x = stretch->x->sum[stretch->x_slot] - stretch->sums[X_WHERE_Y_MISSING][slot],
      .y = stretch->y->sum[slot] - stretch->sums[Y_WHERE_X_MISSING][slot],
  };
}

INLINE double sign_at(const Stretch *stretch, size_t slot) {
  return stretch->x->sign[stretch->x_slot] * stretch->y->sign[slot];
}

static void complete_moments(const Stretch *stretch, Moments *restrict moments) {
  double n = stretch->settings->samples, x = stretch->x->sum[stretch->x_slot];
  double x_spread = n >= stretch->settings->min_n ? stretch->x->spread[stretch->x_slot] : 0;
  NO_OVERLAP for (size_t slot = stretch->first; slot < stretch->end; slot++) {
    moments->covariance[slot] = sign_at(stretch, slot) * (n * stretch->sums[PRODUCT][slot] - x * stretch->y->sum[slot]);
    moments->variances[slot] = x_spread * stretch->y->spread[slot];
    moments->n[slot] = n;
  }
}

static void exact_moments(const Stretch *stretch, Moments *restrict moments) {
  const int32_t *const *sums = stretch->sums;
  double x_squares = stretch->x->squares[stretch->x_slot], min_n = stretch->settings->min_n;
  NO_OVERLAP for (size_t slot = stretch->first; slot < stretch->end; slot++) {
    Shared shared = shared_at(stretch, slot);
    /* The square of a count is the count, and 2 more for a homozygote. */
    int32_t x_lost = sums[X_WHERE_Y_MISSING][slot] + 2 * sums[X_HOMOZYGOUS_Y_MISSING][slot];
    int32_t y_lost = sums[Y_WHERE_X_MISSING][slot] + 2 * sums[Y_HOMOZYGOUS_X_MISSING][slot];
    double x_spread = shared.n * (x_squares - x_lost) - shared.x * shared.x;
    double y_spread = shared.n * (stretch->y->squares[slot] - y_lost) - shared.y * shared.y;
    moments->covariance[slot] = sign_at(stretch, slot) * (shared.n * sums[PRODUCT][slot] - shared.x * shared.y);
    moments->variances[slot] = shared.n >= min_n ? x_spread * y_spread : 0;
    moments->n[slot] = shared.n;
  }
}

/* A filled call sits at the mean and adds nothing, so the covariance is over shared samples, about each variant's own
 * mean. It is scaled by both numbers of calls to clear those means' divisors. */
static void mean_filled_moments(const Stretch *stretch, Moments *restrict moments) {
  double samples = stretch->settings->samples, x = stretch->x->sum[stretch->x_slot];
  double x_called = samples - stretch->x->missing[stretch->x_slot], x_spread = stretch->x->spread[stretch->x_slot];
  NO_OVERLAP for (size_t slot = stretch->first; slot < stretch->end; slot++) {
    Shared shared = shared_at(stretch, slot);
    double y = stretch->y->sum[slot], y_called = samples - stretch->y->missing[slot];
    double product = stretch->sums[PRODUCT][slot], y_spread = stretch->y->spread[slot];
    double filled = (x_called * y_called * product + shared.n * (x * y)) -
                    (x_called * y * shared.x + y_called * x * shared.y);
    bool complete = shared.n == samples;
    double variances = complete ? x_spread * y_spread : (x_called * x_spread) * (y_called * y_spread);
    moments->covariance[slot] = sign_at(stretch, slot) * (complete ? samples * product - x * y : filled);
    moments->variances[slot] = shared.n >= stretch->settings->min_n ? variances : 0;
    moments->n[slot] = samples;
  }
}

TwoLoci two_loci(const Stretch *stretch, uint32_t slot) {
  const int32_t *const *sums = stretch->sums;
  Shared shared = shared_at(stretch, slot);
  /* Unless both are heterozygous, a sample has half the product of its counts as haplotypes with both alleles. */
  int32_t together = (sums[PRODUCT][slot] - sums[BOTH_HETEROZYGOUS][slot]) / 2 + sums[SAME_HAPLOTYPE][slot];
  return (TwoLoci){2 * shared.n, shared.x, shared.y, together, sums[BOTH_HETEROZYGOUS][slot] - sums[BOTH_PHASED][slot]};
}

static void haplotype_moments(const Stretch *stretch, Moments *restrict moments) {
  for (size_t slot = stretch->first; slot < stretch->end; slot++) {
    TwoLoci loci = two_loci(stretch, slot);
    double variances = (loci.x * (loci.haplotypes - loci.x)) * (loci.y * (loci.haplotypes - loci.y));
    double least = scaled_d(&loci, loci.together), most = scaled_d(&loci, loci.together + loci.ambiguous);
    double needed = stretch->settings->min_r2 * variances, n = loci.haplotypes / 2;
    bool wanted = variances > 0 && n >= stretch->settings->min_n && (least * least >= needed || most * most >= needed);
    moments->covariance[slot] = wanted ? sign_at(stretch, slot) * likeliest_scaled_d(&loci) : 0;
    moments->variances[slot] = wanted ? variances : 0;
    moments->n[slot] = n;
  }
}

bool is_complete(const Settings *settings) {
  return settings->first_cell[X_WHERE_Y_MISSING] == ABSENT && settings->first_cell[Y_WHERE_X_MISSING] == ABSENT &&
         settings->first_cell[BOTH_MISSING] == ABSENT;
}

void find_moments(const Stretch *stretch, Moments *moments) {
  const Settings *settings = stretch->settings;
  if (settings->estimator == HAPLOTYPE) haplotype_moments(stretch, moments);
  else if (is_complete(settings)) complete_moments(stretch, moments);
  else if (settings->estimator == MEAN_FILLED) mean_filled_moments(stretch, moments);
  else exact_moments(stretch, moments);
}
