/* From a tile's sums to r. Values are first shifted by a whole number near their mean, which is exact, so that a
 * variant that hardly varies loses no digits, and one that does not vary has a spread of exactly 0. */
#include "dosage/tile.h"

/* One variant over some samples. */
typedef struct {
  int64_t count, sum, squares;
} Side;

INLINE Side side_of(const Totals *totals, int64_t count, Loss loss) {
  return (Side){count, (int64_t)totals->sum - loss.sum, (int64_t)totals->squares - loss.squares};
}

INLINE int64_t centre_of(Side side) { return (double)side.sum / side.count; }

INLINE Side shifted(Side side, int64_t by) {
  return (Side){side.count, side.sum - side.count * by, side.squares - 2 * by * side.sum + side.count * by * by};
}

INLINE double shifted_product(int64_t product, Side x, int64_t x_by, Side y, int64_t y_by) {
  return product - x_by * y.sum - y_by * x.sum + x.count * x_by * y_by;
}

/* The variance, times the count squared. */
INLINE double spread_of(Side side) { return (double)side.count * side.squares - (double)side.sum * side.sum; }

/* Adding 0 turns -0 into 0. */
INLINE double ratio(double covariance, double variances) {
  double r = covariance / __builtin_sqrt(variances) + 0.0;
  return variances > 0 ? (r > 1 ? 1 : r < -1 ? -1 : r) : __builtin_nan("");
}

INLINE double exact_r(int64_t product, Side x, Side y) {
  if (x.count == 0) return __builtin_nan("");
  int64_t x_by = centre_of(x), y_by = centre_of(y);
  Side a = shifted(x, x_by), b = shifted(y, y_by);
  double covariance = x.count * shifted_product(product, x, x_by, y, y_by) - (double)a.sum * b.sum;
  return ratio(covariance, spread_of(a) * spread_of(b));
}

/* A filled dosage adds nothing, so the covariance is over the shared samples, about the mean of each whole variant. */
INLINE double mean_filled_r(int64_t product, Side x, Side y, Side whole_x, Side whole_y) {
  if (whole_x.count == 0 || whole_y.count == 0) return __builtin_nan("");
  int64_t x_by = centre_of(whole_x), y_by = centre_of(whole_y);
  Side a = shifted(whole_x, x_by), b = shifted(whole_y, y_by);
  double x_mean = (double)a.sum / a.count, y_mean = (double)b.sum / b.count;
  double covariance = shifted_product(product, x, x_by, y, y_by) - y_mean * shifted(x, x_by).sum -
                      x_mean * shifted(y, y_by).sum + x.count * x_mean * y_mean;
  return ratio(covariance, (spread_of(a) / a.count) * (spread_of(b) / b.count));
}

/* Writes an r for each wanted cell, NaN where there is none. After all the cells' r come their n. */
EXPORT uint32_t correlate_dosages(const uint8_t *x_page, const uint8_t *y_page, const uint8_t *wanted, uint32_t samples,
                                  uint32_t fills_mean, uint32_t min_n, void *scratch, double *r) {
  Tile tile = {x_page, y_page, wanted, samples};
  Sums *sums = scratch;
  uint32_t *n = (uint32_t *)(r + TILE_CELLS), padded = round_up(samples, SAMPLE_UNIT);
  fill_bytes(sums, 0, sizeof *sums);
  for (uint32_t first = 0; first < padded; first += BLOCK_SAMPLES) {
    add_dosage_products(&tile, first, lesser(BLOCK_SAMPLES, padded - first), sums);
    add_dosage_gaps(&tile, first, lesser(BLOCK_SAMPLES, padded - first), sums);
  }
  for (size_t cell = 0; cell < TILE_CELLS; cell++) {
    if (!wanted[cell]) continue;
    const Totals *of_x = totals_of(record_at(x_page, cell / TILE_SIDE, samples));
    const Totals *of_y = totals_of(record_at(y_page, cell % TILE_SIDE, samples));
    int64_t shared = (int64_t)(of_x->called + of_y->called) - samples + sums->both_missing[cell];
    Side x = side_of(of_x, shared, sums->x_loss[cell]), y = side_of(of_y, shared, sums->y_loss[cell]);
    if (shared < min_n) r[cell] = __builtin_nan("");
    else if (!fills_mean) r[cell] = exact_r(sums->products[cell], x, y);
    else {
      Side whole_x = side_of(of_x, of_x->called, (Loss){0}), whole_y = side_of(of_y, of_y->called, (Loss){0});
      r[cell] = mean_filled_r(sums->products[cell], x, y, whole_x, whole_y);
    }
    n[cell] = fills_mean ? samples : shared;
  }
  return TILE_CELLS;
}
