/* A symmetric band of quantised r, with 0 on its diagonal. Each row is whole, so that one changed effect costs one
 * run of memory. Rows start and end at multiples of ROW_STEP columns, and are padded with zeros. */
#pragma once

#include "vector.h"

#define ROW_STEP 16
/* Rows are mostly read in turn, so the bytes this far on will soon be wanted. */
#define FETCH_AHEAD 2048

typedef struct {
  uint32_t start;  /* of its values in `r` */
  uint32_t first;  /* column */
  uint32_t length; /* padding included */
  uint32_t low;    /* the first variant that it pairs with, or itself */
} Row;

typedef struct {
  const void *r;
  const Row *rows;
  uint32_t width; /* 1 for int8, 2 for int16 */
} Band;

/* What the association study says of a variant, and its entry on the diagonal: 1 plus the ridge. */
typedef struct {
  double effect, samples, diagonal;
} Observed;

INLINE double unit_of(uint32_t width) { return width == 1 ? 1. / INT8_MAX : 1. / INT16_MAX; }

INLINE int32_t value_at(const void *r, uint32_t width, size_t at) {
  return width == 1 ? ((const int8_t *)r)[at] : ((const int16_t *)r)[at];
}

INLINE void set_value(void *r, uint32_t width, size_t at, int32_t value) {
  if (width == 1) ((int8_t *)r)[at] = (int8_t)value;
  else ((int16_t *)r)[at] = (int16_t)value;
}

/* Where a row's column 0 would lie. It may wrap round, as the sum with a column wraps back. */
INLINE uint32_t origin_of(Row row) { return row.start - row.first; }

INLINE int32_t nearest_whole(float value) {
  const float rounder = 0x1.8p23f;
  return (int32_t)(value + rounder - rounder);
}

/* An interval and a scale for each variant. */
typedef struct {
  const float *starts, *ends, *scales;
} Intervals;

/* The three arrays lie one after the other, each with ROW_STEP places of padding. */
INLINE Intervals intervals_of(const float *values, uint32_t size) {
  return (Intervals){values, values + size + ROW_STEP, values + 2 * (size + ROW_STEP)};
}

/* The overlap of two variants' intervals times both their scales, up to 1. */
INLINE float nearness(Intervals of, size_t own, size_t other) {
  float start = of.starts[own], end = of.ends[own];
  float shared = (of.ends[other] < end ? of.ends[other] : end) - (of.starts[other] > start ? of.starts[other] : start);
  float share = shared * (of.scales[own] * of.scales[other]);
  share = share > 1 ? 1 : share;
  return share < 0 ? 0 : share;
}

/* Compilers widen narrow integers poorly on x86, so those targets spell it out. */
#if defined(__AVX2__)
INLINE __m256i widen_eight(const void *r, uint32_t width, size_t at) {
  const __m128i *from = (const __m128i *)((const int8_t *)r + at * width);
  return width == 1 ? _mm256_cvtepi8_epi32(_mm_loadl_epi64(from)) : _mm256_cvtepi16_epi32(_mm_loadu_si128(from));
}

INLINE __m128i widen_four(const void *r, uint32_t width, size_t at) {
  if (width == 2) return _mm_cvtepi16_epi32(_mm_loadl_epi64((const __m128i *)((const int16_t *)r + at)));
  int32_t four;
  copy_bytes(&four, (const int8_t *)r + at, sizeof four);
  return _mm_cvtepi8_epi32(_mm_cvtsi32_si128(four));
}
#endif

INLINE void add_doubles(const void *r, uint32_t width, Row row, double factor, double *restrict to) {
#if defined(__AVX512F__)
  for (size_t step = 0; step < row.length; step += ROW_STEP) {
    __builtin_prefetch((const int8_t *)r + (row.start + step) * width + FETCH_AHEAD);
    UNROLL for (size_t k = step; k < step + ROW_STEP; k += 8) {
      __m512d values = _mm512_cvtepi32_pd(widen_eight(r, width, row.start + k));
      _mm512_storeu_pd(to + k, _mm512_loadu_pd(to + k) + factor * values);
    }
  }
#elif defined(__AVX2__)
  for (size_t step = 0; step < row.length; step += ROW_STEP) {
    __builtin_prefetch((const int8_t *)r + (row.start + step) * width + FETCH_AHEAD);
    UNROLL for (size_t part = 0; part < ROW_STEP; part += 4) {
      __m256d values = _mm256_cvtepi32_pd(widen_four(r, width, row.start + step + part));
      _mm256_storeu_pd(to + step + part, _mm256_loadu_pd(to + step + part) + factor * values);
    }
  }
#else
  for (size_t k = 0; k < row.length; k++) to[k] += factor * value_at(r, width, row.start + k);
#endif
}

INLINE void add_floats(const void *r, uint32_t width, Row row, float factor, float *restrict to) {
#if defined(__AVX512F__)
  for (size_t k = 0; k < row.length; k += 16) {
    const void *from = (const int8_t *)r + (row.start + k) * width;
    __m512i values =
        width == 1 ? _mm512_cvtepi8_epi32(_mm_loadu_si128(from)) : _mm512_cvtepi16_epi32(_mm256_loadu_si256(from));
    _mm512_storeu_ps(to + k, _mm512_loadu_ps(to + k) + factor * _mm512_cvtepi32_ps(values));
  }
#elif defined(__AVX2__)
  for (size_t k = 0; k < row.length; k += 8) {
    __m256 values = _mm256_cvtepi32_ps(widen_eight(r, width, row.start + k));
    _mm256_storeu_ps(to + k, _mm256_loadu_ps(to + k) + factor * values);
  }
#else
  for (size_t k = 0; k < row.length; k++) to[k] += factor * (float)value_at(r, width, row.start + k);
#endif
}

/* Adds `factor` times a variant's r to `sums`, which has one place a variant and room for the last row's padding. */
INLINE void add_row(Band band, uint32_t variant, double factor, double *sums) {
  Row row = band.rows[variant];
  if (band.width == 1) add_doubles(band.r, 1, row, factor * unit_of(1), sums + row.first);
  else add_doubles(band.r, 2, row, factor * unit_of(2), sums + row.first);
}

INLINE void add_row_floats(Band band, uint32_t variant, float factor, float *sums) {
  Row row = band.rows[variant];
  if (band.width == 1) add_floats(band.r, 1, row, factor * (float)unit_of(1), sums + row.first);
  else add_floats(band.r, 2, row, factor * (float)unit_of(2), sums + row.first);
}

/* The quantised r of two different variants; 0 outside the band. */
INLINE int32_t stored_r(Band band, uint32_t variant, uint32_t other) {
  Row row = band.rows[variant];
  uint32_t place = other - row.first;
  return place < row.length ? value_at(band.r, band.width, row.start + place) : 0;
}

INLINE float r_between(Band band, uint32_t variant, uint32_t other) {
  return stored_r(band, variant, other) * (float)unit_of(band.width);
}
