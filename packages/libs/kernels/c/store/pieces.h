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

typedef double Quad __attribute__((vector_size(4 * sizeof(double))));
typedef int64_t QuadMask __attribute__((vector_size(sizeof(Quad))));

/* Adds a piece's share of a symmetric product. `x` and `y` start at the piece's first column, and `own` is x at its
 * row. Returns what the row gains. */
INLINE double add_piece(const double *restrict values, size_t count, double own, const double *restrict x,
                        double *restrict y) {
  Quad lanes[LANES / 4] = {{0}};
  double sum = 0;
  size_t k = 0;
  for (; k + LANES <= count; k += LANES) {
    UNROLL for (int quad = 0; quad < LANES / 4; quad++) {
      Quad entries, partners;
      copy_bytes(&entries, values + k + 4 * quad, sizeof entries);
      copy_bytes(&partners, x + k + 4 * quad, sizeof partners);
      lanes[quad] += entries * partners;
      if (own == 0) continue;
      copy_bytes(&partners, y + k + 4 * quad, sizeof partners);
      partners += own * entries;
      copy_bytes(y + k + 4 * quad, &partners, sizeof partners);
    }
  }
  for (; k < count; k++) {
    sum += values[k] * x[k];
    if (own != 0) y[k] += own * values[k];
  }
  UNROLL for (int lane = 0; lane < LANES; lane++) sum += lanes[lane / 4][lane % 4];
  return sum;
}
