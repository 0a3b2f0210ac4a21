/* Fills the chunks of panel.h from rows of a .bed. */
#include "cohort/panel.h"

/* A .bed's 00 01 10 11 become 2 3 1 0, the copies of a1. */
INLINE uint64_t copies_of_a1(uint64_t bed) { return (~bed & ~LOW_BITS) | ((bed ^ bed >> 1) & LOW_BITS); }

INLINE uint64_t with_alleles_swapped(uint64_t word) { return word ^ (~word & LOW_BITS) << 1; }

/* The bits of a row's word that belong to samples. */
INLINE uint64_t used_bits(uint32_t samples, uint32_t word) {
  uint32_t calls = samples - word * WORD_CALLS;
  return calls >= WORD_CALLS ? ~(uint64_t)0 : ((uint64_t)1 << 2 * calls) - 1;
}

/* Stores `count` rows as the variants from `first` on, and gives their totals and whether the minor allele is a2. */
EXPORT uint32_t store_variants(const uint8_t *rows, uint32_t count, uint32_t samples, uint32_t first, uint64_t *chunk,
                               void *all_totals, uint8_t *is_swapped) {
  size_t row_bytes = divide_up(samples, 4), words = divide_up(samples, WORD_CALLS);
  for (size_t row = 0; row < count; row++) {
    Totals totals = {0};
    for (size_t word = 0; word < words; word++) {
      count_kinds(copies_of_a1(load_word(rows + row * row_bytes + 8 * word)) & used_bits(samples, word), &totals);
    }
    uint32_t others = samples - totals.het - totals.minor - totals.missing;
    is_swapped[first + row] = totals.minor > others;
    totals.minor = lesser(totals.minor, others);
    ((Totals *)all_totals)[first + row] = totals;
  }
  for (size_t word = 0; word < words; word++) {
    uint64_t *column = chunk + word * CHUNK_VARIANTS + first, used = used_bits(samples, word);
    for (size_t row = 0; row < count; row++) {
      uint64_t calls = copies_of_a1(load_word(rows + row * row_bytes + 8 * word));
      column[row] = (is_swapped[first + row] ? with_alleles_swapped(calls) : calls) & used;
    }
  }
  return count;
}

/* Adds a chunk's calls to the totals of its samples. */
EXPORT uint32_t add_sample_totals(const uint64_t *chunk, uint32_t columns, uint32_t variants, void *all_totals) {
  for (size_t column = 0; column < columns; column++) {
    Totals *totals = (Totals *)all_totals + column * WORD_CALLS;
    for (size_t first = 0; first < variants; first += WORD_CALLS) {
      uint64_t words[WORD_CALLS];
      transpose_square(chunk + column * CHUNK_VARIANTS + first, words);
      for (int sample = 0; sample < WORD_CALLS; sample++) count_kinds(words[sample], &totals[sample]);
    }
  }
  return columns;
}

/* Gives a word for each sample with its calls at the first 32 variants, then one for each with the next 32, and so on. */
EXPORT uint32_t transpose_columns(const uint64_t *chunk, uint32_t columns, uint32_t variants, uint64_t *words) {
  for (size_t column = 0; column < columns; column++) {
    for (size_t first = 0; first < variants; first += WORD_CALLS) {
      uint64_t square[WORD_CALLS];
      transpose_square(chunk + column * CHUNK_VARIANTS + first, square);
      copy_bytes(words + first * columns + column * WORD_CALLS, square, sizeof square);
    }
  }
  return columns;
}
