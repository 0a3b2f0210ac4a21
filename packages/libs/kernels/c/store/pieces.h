/* Rows of r are worked on a piece at a time, as doubles. Sums run in LANES lanes whatever the target. */
#pragma once

#include "kernel.h"

#define PIECE 512
#define LANES 8

/* `width` tells the type: 1 and 2 are integers, 4 and 8 are floating point. */
INLINE void load_values(const void *r, size_t at, size_t count, uint32_t width, double *restrict values) {
#define LOAD(type) \
  for (size_t k = 0; k < count; k++) values[k] = ((const type *)r)[at + k]
  if (width == 1) LOAD(int8_t);
  if (width == 2) LOAD(int16_t);
  if (width == 4) LOAD(float);
  if (width == 8) LOAD(double);
}

/* Adds a piece's share of a symmetric product. `x` and `y` start at the piece's first column, and `own` is x at its
 * row. Returns what the row gains. */
INLINE double add_piece(const double *restrict values, size_t count, double own, const double *restrict x,
                        double *restrict y) {
  double lanes[LANES] = {0}, sum = 0;
  size_t k = 0;
  for (; k + LANES <= count; k += LANES)
    for (size_t lane = 0; lane < LANES; lane++) lanes[lane] += values[k + lane] * x[k + lane];
  for (; k < count; k++) sum += values[k] * x[k];
  for (size_t lane = 0; lane < LANES; lane++) sum += lanes[lane];
  if (own != 0)
    for (k = 0; k < count; k++) y[k] += own * values[k];
  return sum;
}
