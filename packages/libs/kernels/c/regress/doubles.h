/* Vectors of doubles, as wide as the target's. */
#pragma once

#include "vector.h"

#define DOUBLE_LANES (VECTOR_BYTES / 8)

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef int64_t Longs __attribute__((vector_size(VECTOR_BYTES)));

INLINE Doubles load_doubles(const double *from) { return (Doubles)load_vector(from); }
INLINE void store_doubles(double *to, Doubles vector) { store_vector(to, (Bytes)vector); }
INLINE Doubles splat(double value) { return value - (Doubles){0}; }

/* `mask` is the result of a comparison. */
INLINE Doubles choose(Longs mask, Doubles yes, Doubles no) {
  return (Doubles)((mask & (Longs)yes) | (~mask & (Longs)no));
}

INLINE double sum_lanes(Doubles vector) {
  double sum = vector[0];
  UNROLL for (int lane = 1; lane < DOUBLE_LANES; lane++) sum += vector[lane];
  return sum;
}
