/* Building a band, and its product with a vector. */
#include "prs/band.h"

/* So many rows are read side by side while their mirror images are written. */
#define TILE 32

INLINE void mirror(void *r, const Row *rows, uint32_t width, uint32_t size) {
  const int32_t absent = width == 1 ? INT8_MIN : INT16_MIN;
  for (uint32_t top = 0; top < size; top += TILE) {
    uint32_t bottom = lesser(top + TILE, size), origins[TILE];
    for (uint32_t row = top; row < bottom; row++) {
      Row own = rows[row];
      origins[row - top] = origin_of(own);
      for (size_t at = origin_of(own) + row; at < own.start + own.length; at++) {
        int32_t value = value_at(r, width, at);
        set_value(r, width, at, value == absent ? 0 : value);
      }
    }
    for (uint32_t column = top + 1; column < size && rows[column].low < bottom; column++) {
      uint32_t to = origin_of(rows[column]), end = lesser(bottom, column);
      for (uint32_t row = greater(top, rows[column].low); row < end; row++)
        set_value(r, width, to + row, value_at(r, width, origins[row - top] + column));
    }
  }
}

/* Fills the lower triangle from the upper, in which the mark of an absent pair becomes 0. */
EXPORT uint32_t mirror_band(void *r, const void *rows, uint32_t width, uint32_t size) {
  if (width == 1) mirror(r, rows, 1, size);
  else mirror(r, rows, 2, size);
  return size;
}

INLINE void taper(void *r, uint32_t width, Row row, uint32_t own, Intervals near) {
  NO_OVERLAP for (size_t k = 0; k < row.length; k++) {
    float kept = nearness(near, own, row.first + k);
    set_value(r, width, row.start + k, nearest_whole(kept * value_at(r, width, row.start + k)));
  }
}

/* Multiplies each r by its pair's nearness. */
EXPORT uint32_t taper_band(void *r, const void *layout, uint32_t width, uint32_t size, const float *intervals) {
  const Row *rows = layout;
  const Intervals near = intervals_of(intervals, size);
  for (uint32_t row = 0; row < size; row++) {
    if (width == 1) taper(r, 1, rows[row], row, near);
    else taper(r, 2, rows[row], row, near);
  }
  return size;
}

/* Adds to `y` the rows from `from` up to `to`, each times its entry of `x`. */
EXPORT uint32_t add_band_rows(const void *r, const void *rows, uint32_t width, uint32_t from, uint32_t to,
                              const double *x, double *y) {
  for (uint32_t row = from; row < to; row++)
    if (x[row] != 0) add_row((Band){r, rows, width}, row, x[row], y);
  return to - from;
}

/* The sum of r² over the band, which holds each pair twice. */
EXPORT double sum_band_squares(const void *r, uint32_t width, uint32_t entries) {
  int64_t sum = 0;
  for (size_t at = 0; at < entries; at++) sum += value_at(r, width, at) * value_at(r, width, at);
  return (double)sum * unit_of(width) * unit_of(width);
}
