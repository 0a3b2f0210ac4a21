/* The two-popcount kernel. Its cost does not depend on frequency, so it beats lists on common variants, but only where
 * one instruction counts the bits of a whole vector: it exists for AVX-512 alone.
 *
 * A view is split into two planes of one bit a sample: `some` (value >= 1) and `both` (value = 2). For a plane u of y,
 *
 *     bits of (u ? some(x) : not both(x))  =  sum of u * x  -  bits of u  +  samples  -  bits of both(x)
 *
 * and y is the sum of its two planes, so two counts and a correction for each variant give the sum of x * y.
 */
#ifdef __AVX512F__
#include "vector.h"
#include "page.h"

/* Products are formed for 4 x 4 variants at a time, in 16 registers. */
#define SIDE 4
#define SOME_ELSE_NOT_BOTH 0xc5

/* 512 samples. Their order does not matter, as it is the same in every variant. */
typedef struct {
  __m512i some, both;
} Planes;

/* What a variant adds to its counts to make them products. */
typedef struct {
  int32_t as_x, as_y;
} Correction;

static Correction split_variant(const uint8_t *values, uint32_t block_bytes, Planes *planes) {
  __m512i some_bits = _mm512_setzero_si512(), both_bits = some_bits;
  for (size_t at = 0; at < block_bytes; at += sizeof(Planes), planes++) {
    Bytes first = load_vector(values + at), second = load_vector(values + at + VECTOR_BYTES);
    planes->some = (__m512i)((first & 0x55) | (shift_up(second, 1) & 0xaa));
    planes->both = (__m512i)((shift_down(first, 1) & 0x55) | (second & 0xaa));
    some_bits += _mm512_popcnt_epi64(planes->some);
    both_bits += _mm512_popcnt_epi64(planes->both);
  }
  int32_t some = _mm512_reduce_add_epi64(some_bits), both = _mm512_reduce_add_epi64(both_bits);
  return (Correction){2 * (both - (int32_t)block_bytes * SAMPLES_PER_BYTE), some + both};
}

/* Splits the rows from `first` up to `end`, whose variants lie in the page that `values` shows. */
EXPORT uint32_t split_rows(const uint8_t *values, uint32_t block_bytes, const void *all_rows, uint32_t first,
                           uint32_t end, int32_t *corrections, uint8_t *planes) {
  const Row *rows = all_rows;
  for (size_t i = first; i < end; i++) {
    const uint8_t *variant = values + slot_of(&rows[i]) * block_bytes;
    corrections[i] = split_variant(variant, block_bytes, (Planes *)(planes + i * block_bytes)).as_x;
  }
  return end;
}

EXPORT uint32_t split_page(const uint8_t *values, uint32_t block_bytes, int32_t *corrections, uint8_t *planes) {
  for (size_t slot = 0; slot < PAGE_VARIANTS; slot++) {
    size_t at = slot * block_bytes;
    corrections[slot] = split_variant(values + at, block_bytes, (Planes *)(planes + at)).as_y;
  }
  return PAGE_VARIANTS;
}

/* Adds up each of four vectors of counts. The totals fit 16 bits, so that all four go through one reduction. */
INLINE __m128i reduce(const __m512i counts[SIDE]) {
  __m512i packed = counts[0] | counts[1] << 16 | counts[2] << 32 | counts[3] << 48;
  __m256i half = _mm256_add_epi16(_mm512_castsi512_si256(packed), _mm512_extracti64x4_epi64(packed, 1));
  __m128i quarter = _mm_add_epi16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
  return _mm_cvtepu16_epi32(_mm_add_epi16(quarter, _mm_unpackhi_epi64(quarter, quarter)));
}

INLINE __m512i count_pair(Planes x, Planes y) {
  return _mm512_popcnt_epi64(_mm512_ternarylogic_epi64(y.some, x.some, x.both, SOME_ELSE_NOT_BOTH)) +
         _mm512_popcnt_epi64(_mm512_ternarylogic_epi64(y.both, x.some, x.both, SOME_ELSE_NOT_BOTH));
}

INLINE void count_square(const Planes *x, const Planes *y, size_t steps, __m128i totals[SIDE]) {
  __m512i counts[SIDE][SIDE] = {{{0}}};
  for (size_t step = 0; step < steps; step++) {
    UNROLL for (int i = 0; i < SIDE; i++) {
      UNROLL for (int j = 0; j < SIDE; j++) counts[i][j] += count_pair(x[i * steps + step], y[j * steps + step]);
    }
  }
  UNROLL for (int i = 0; i < SIDE; i++) totals[i] = reduce(counts[i]);
}

/* Adds each row's products with the variants of one page to its cell for that page. `row_planes` and
 * `row_corrections` have room for a multiple of four rows. */
EXPORT uint32_t add_popcounts(const uint8_t *page_planes, const int32_t *page_corrections, uint32_t block_bytes,
                              uint32_t page, const void *all_rows, uint32_t row_count,
                              const int32_t *row_corrections, const uint8_t *row_planes, void *cells) {
  const Row *rows = all_rows;
  size_t steps = block_bytes / sizeof(Planes);
  Cell unwanted = {{0}};
  for (size_t top = 0; top < row_count; top += SIDE) {
    Cell *row_cells[SIDE];
    uint32_t first = PAGE_VARIANTS, end = 0;
    for (size_t i = 0; i < SIDE; i++) {
      const Row *row = &rows[top + i];
      row_cells[i] = &unwanted;
      if (top + i >= row_count || !meets_page(row, page)) continue;
      row_cells[i] = (Cell *)cells + cell_index(row, page);
      first = lesser(first, first_slot(row, page));
      end = greater(end, end_slot(row, page));
    }
    for (size_t slot = first / SIDE * SIDE; slot < end; slot += SIDE) {
      __m128i totals[SIDE], as_y = _mm_loadu_si128((const __m128i *)(page_corrections + slot));
      count_square((const Planes *)row_planes + top * steps, (const Planes *)page_planes + slot * steps, steps, totals);
      UNROLL for (int i = 0; i < SIDE; i++) {
        __m128i *sums = (__m128i *)(row_cells[i]->sums + slot);
        __m128i correction = _mm_add_epi32(as_y, _mm_set1_epi32(row_corrections[top + i]));
        _mm_storeu_si128(sums, _mm_add_epi32(_mm_loadu_si128(sums), _mm_add_epi32(totals[i], correction)));
      }
    }
  }
  return row_count;
}
#endif
