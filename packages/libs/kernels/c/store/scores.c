/* LD scores: each pair of an upper triangle adds r², or r² - (1 - r²) / (n - 2), to both of its variants.
 * Sums run in an order that depends on neither the target nor the blocks, so every run gives the same bits. */
#include "store/pieces.h"

/* Turns values into their terms. A pair counts unless it is NaN, `absent` or `unknown`, or has too few samples. */
INLINE void make_terms(double *restrict values, const double *restrict n, size_t count, double scale, double absent,
                       double unknown, bool corrected) {
  double unit = 1 / (scale * scale), least_n = corrected ? 2 : 0;
  for (size_t k = 0; k < count; k++) {
    double value = values[k], square = value * value * unit;
    double term = corrected ? square - (1 - square) / (n[k] - 2) : square;
    bool counts = (value == value) & (value != absent) & (value != unknown) & (n[k] > least_n);
    values[k] = counts ? term : 0;
  }
}

/* Row i is r[offsets[i] .. offsets[i + 1]), for variants i + 1, i + 2, ... A variant to leave out has `called` 0.
 * A pair's n is in `exact_n` if `has_n`, and is otherwise the overlap to be expected of its variants' calls.
 * `sums` holds 1 + `annotations` columns of length `variants`. After the first, a term counts times its partner's value
 * in the matching column of `weights`. */
EXPORT uint32_t add_scores(const void *r, uint32_t width, double scale, double absent, double unknown,
                           const uint32_t *offsets, uint32_t rows, const double *called, double samples,
                           const uint32_t *exact_n, uint32_t has_n, uint32_t corrected, double *restrict sums,
                           const double *weights, uint32_t annotations, uint32_t variants) {
  double terms[PIECE + LANES], n[PIECE];
  for (uint32_t row = 0; row < rows; row++) {
    if (called[row] == 0) continue;
    double share = called[row] / samples, lanes[LANES] = {0};
    for (size_t at = offsets[row], first = row + 1; at < offsets[row + 1]; at += PIECE, first += PIECE) {
      size_t count = lesser(PIECE, offsets[row + 1] - at);
      if (has_n)
        for (size_t k = 0; k < count; k++) n[k] = (double)(int32_t)exact_n[at + k] * (called[first + k] > 0 ? 1.0 : 0.0);
      else
        for (size_t k = 0; k < count; k++) n[k] = share * called[first + k];
      load_values(r, at, count, width, terms);
      if (corrected) make_terms(terms, n, count, scale, absent, unknown, true);
      else make_terms(terms, n, count, scale, absent, unknown, false);

      for (size_t column = 0; column < annotations; column++) {
        const double *x = weights + column * variants;
        double *y = sums + (column + 1) * variants;
        y[row] += add_piece(terms, count, x[row], x + first, y + first);
      }
      for (size_t k = 0; k < count; k++) sums[first + k] += terms[k];
      for (size_t k = 0; k < LANES; k++) terms[count + k] = 0;
      for (size_t k = 0; k < count; k += LANES)
        for (size_t lane = 0; lane < LANES; lane++) lanes[lane] += terms[k + lane];
    }
    for (size_t lane = 0; lane < LANES; lane++) sums[row] += lanes[lane];
  }
  return rows;
}
