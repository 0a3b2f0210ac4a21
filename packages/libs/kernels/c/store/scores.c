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

/* Where every pair has the same n, each value of int8 has one term, which saves a division a pair. Returns false,
 * having written nothing, unless all variants have every call or are left out. */
static bool tabulate_terms(const double *called, uint32_t variants, double samples, double scale, double absent,
                           double unknown, bool corrected, double table[256]) {
  for (size_t k = 0; k < variants; k++)
    if (called[k] != samples && called[k] != 0) return false;
  double n[256];
  for (int byte = 0; byte < 256; byte++) table[byte] = (int8_t)byte, n[byte] = samples;
  make_terms(table, n, 256, scale, absent, unknown, corrected);
  return true;
}

/* Adds the terms of whole groups of LANES pairs to their partners' sums and to the row's lanes. Returns their number. */
INLINE size_t add_tabulated(const uint8_t *r, size_t count, const double *table, const double *called, double *sums,
                            double lanes[LANES]) {
  Quad own[LANES / 4];
  copy_bytes(own, lanes, sizeof own);
  size_t done = 0;
  for (; done + LANES <= count; done += LANES) {
    UNROLL for (int quad = 0; quad < LANES / 4; quad++) {
      size_t k = done + 4 * quad;
      Quad terms = {table[r[k]], table[r[k + 1]], table[r[k + 2]], table[r[k + 3]]}, calls, partners;
      copy_bytes(&calls, called + k, sizeof calls);
      copy_bytes(&partners, sums + k, sizeof partners);
      terms = (Quad)((QuadMask)terms & (calls > 0));
      own[quad] += terms;
      partners += terms;
      copy_bytes(sums + k, &partners, sizeof partners);
    }
  }
  copy_bytes(lanes, own, sizeof own);
  return done;
}

/* Row i is r[offsets[i] .. offsets[i + 1]), for variants i + 1, i + 2, ... A variant to leave out has `called` 0.
 * A pair's n is in `exact_n` if `has_n`, and is otherwise the overlap to be expected of its variants' calls.
 * `sums` holds 1 + `annotations` columns of length `variants`. After the first, a term counts times its partner's value
 * in the matching column of `weights`. */
EXPORT uint32_t add_scores(const void *r, uint32_t width, double scale, double absent, double unknown,
                           const uint32_t *offsets, uint32_t rows, const double *called, double samples,
                           const uint32_t *exact_n, uint32_t has_n, uint32_t corrected, double *restrict sums,
                           const double *weights, uint32_t annotations, uint32_t variants) {
  double terms[PIECE + LANES], n[PIECE], table[256];
  bool has_table = width == 1 && !has_n && annotations == 0 &&
                   tabulate_terms(called, variants, samples, scale, absent, unknown, corrected, table);
  for (uint32_t row = 0; row < rows; row++) {
    if (called[row] == 0) continue;
    double share = called[row] / samples, lanes[LANES] = {0};
    size_t at = offsets[row], first = row + 1;
    if (has_table) {
      size_t done = add_tabulated((const uint8_t *)r + at, offsets[row + 1] - at, table, called + first, sums + first, lanes);
      at += done, first += done;
    }
    for (; at < offsets[row + 1]; at += PIECE, first += PIECE) {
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
