/* Sums of products of values, for 2 x 2 variants at a time. */
#include "dosage/tile.h"
#include "vector.h"

#define SIDE 2
#define VECTOR_SAMPLES (VECTOR_BYTES / 2)
/* A product is within ±2^28, so a lane of 32 bits holds the six that three vectors give it. */
#define STEP_VECTORS 3

/* Each lane is the sum of two products. */
INLINE SignedInts multiply_pairs(Bytes a, Bytes b) {
#if defined(__AVX512F__)
  return (SignedInts)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#elif defined(__AVX2__)
  return (SignedInts)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif defined(__ARM_NEON)
  int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
  return (SignedInts)vmlal_high_s16(vmull_s16(vget_low_s16(x), vget_low_s16(y)), x, y);
#else
  typedef int16_t SignedShorts __attribute__((vector_size(VECTOR_BYTES)));
  return __builtin_wasm_dot_s_i32x4_i16x8((SignedShorts)a, (SignedShorts)b);
#endif
}

/* A sum too large for its lanes: modulo 2^32, and roughly, as the sum of its terms' upper halves. */
typedef struct {
  Ints wrapped;
  SignedInts upper;
} WideSum;

/* The lower halves of a block's terms add up to less than 2^32, so the wrapped sum tells them. */
INLINE int64_t total_of(WideSum sum) {
  uint32_t wrapped = 0;
  int32_t upper = 0;
  for (size_t lane = 0; lane < VECTOR_BYTES / sizeof upper; lane++) {
    wrapped += sum.wrapped[lane];
    upper += sum.upper[lane];
  }
  return (int64_t)upper * 65536 + (wrapped - ((uint32_t)upper << 16));
}

/* `stride` is the distance from one variant's values to the next's. */
INLINE void add_square(const int16_t *x, const int16_t *y, size_t stride, size_t count, int64_t *products) {
  WideSum sums[SIDE][SIDE] = {0};
  for (size_t at = 0; at < count; at += STEP_VECTORS * VECTOR_SAMPLES) {
    UNROLL for (size_t i = 0; i < SIDE; i++) {
      UNROLL for (size_t j = 0; j < SIDE; j++) {
        SignedInts term = {0};
        UNROLL for (size_t step = 0; step < STEP_VECTORS; step++) {
          size_t sample = at + step * VECTOR_SAMPLES;
          term += multiply_pairs(load_vector(x + i * stride + sample), load_vector(y + j * stride + sample));
        }
        sums[i][j].wrapped += (Ints)term;
        sums[i][j].upper += term >> 16;
      }
    }
  }
  UNROLL for (size_t i = 0; i < SIDE; i++) {
    UNROLL for (size_t j = 0; j < SIDE; j++) products[i * TILE_SIDE + j] += total_of(sums[i][j]);
  }
}

void add_dosage_products(const Tile *tile, uint32_t first, uint32_t count, Sums *sums) {
  size_t stride = record_bytes(tile->samples) / sizeof(int16_t);
  const int16_t *x = values_of(tile->x_page) + first, *y = values_of(tile->y_page) + first;
  for (size_t i = 0; i < TILE_SIDE; i += SIDE) {
    for (size_t j = 0; j < TILE_SIDE; j += SIDE) {
      size_t cell = i * TILE_SIDE + j;
      const uint8_t *wanted = tile->wanted + cell;
      if (!(wanted[0] | wanted[1] | wanted[TILE_SIDE] | wanted[TILE_SIDE + 1])) continue;
      add_square(x + i * stride, y + j * stride, stride, count, sums->products + cell);
    }
  }
}
