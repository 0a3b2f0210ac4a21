/* What the decoder and the encoder of .pgen records share.
 *
 * A record puts each sample in one of four categories. Rows here always hold calls as a .bed does:
 *
 *     category    0 REF/REF    1 REF/ALT    2 ALT/ALT    3 missing
 *     call       11           10           00           01
 */
#pragma once

#include "decode/dosages.h"

enum { HOM_ALT = 0, NO_CALL = 1, HET = 2, HOM_REF = 3 };

/* The parts of a record's type. */
enum {
  MAIN_TRACK = 7,
  PLAIN = 0,
  ONE_BIT = 1,
  LIKE_BASE = 2,
  LIKE_INVERTED_BASE = 3,
  SPARSE = 4, /* Plus the category of the samples that are not listed. */

  MULTI_ALLELIC = 0x08,
  PHASED = 0x10,

  DOSAGE_TRACK = 0x60,
  LISTED_DOSAGES = 0x20,
  ALL_DOSAGES = 0x40,
  FLAGGED_DOSAGES = 0x60,

  PHASED_DOSAGES = 0x80,
  BED_ROW = 0x100, /* Ours, for the rows of a file that is a .bed. */
};

#define LIST_GROUP 64

INLINE uint32_t count_ones(uint64_t word) { return __builtin_popcountll(word); }
INLINE uint32_t first_one(uint64_t word) { return __builtin_ctzll(word); }

/* Each of these three converts four calls at once. */
INLINE uint8_t calls_of_categories(uint8_t four) { return ~(four ^ (four >> 1 & 0x55)); }
INLINE uint8_t categories_of_calls(uint8_t four) { return ~four ^ (~four >> 1 & 0x55); }
INLINE uint8_t inverted_calls(uint8_t four) { return four ^ (~(four ^ four >> 1) & 0x55) * 3; }

INLINE uint32_t call_of_category(uint32_t category) { return calls_of_categories(category) & 3; }

INLINE void set_pair(uint8_t *row, uint32_t place, uint32_t bits) {
  uint32_t shift = 2 * (place % 4);
  row[place / 4] = (row[place / 4] & ~(3 << shift)) | bits << shift;
}

/* The bytes of a sample's number in a list. PLINK sizes it for the count of samples, not for the last number. */
INLINE uint32_t sample_number_bytes(uint32_t samples) { return (31 - __builtin_clz(samples)) / 8 + 1; }

/* Rows are not padded to whole words. This gives zeros past the end of one. */
INLINE uint64_t row_word(const uint8_t *row, uint32_t samples, uint32_t word) {
  return load_calls(row + 8 * word, lesser(CALL_WORD, samples - CALL_WORD * word));
}

INLINE void set_row_word(uint8_t *row, uint32_t samples, uint32_t word, uint64_t calls) {
  store_calls(row + 8 * word, calls, lesser(CALL_WORD, samples - CALL_WORD * word));
}

/* The low bit of each of a word's pairs that belongs to a sample. */
INLINE uint64_t samples_in_word(uint32_t samples, uint32_t word) {
  uint32_t left = samples - CALL_WORD * word;
  return left >= CALL_WORD ? EACH_LOW_BIT : EACH_LOW_BIT >> 2 * (CALL_WORD - left);
}

/* The low bit of each pair that is not zero. */
INLINE uint64_t nonzero_pairs(uint64_t pairs) { return (pairs | pairs >> 1) & EACH_LOW_BIT; }
INLINE uint64_t pairs_equal_to(uint64_t pairs, uint32_t call) {
  return nonzero_pairs(pairs ^ EACH_LOW_BIT * call) ^ EACH_LOW_BIT;
}

/* scatter_bits moves the lowest bits to the places of the ones of `mask`, and gather_bits moves them back. */
#ifdef __BMI2__
INLINE uint64_t scatter_bits(uint64_t bits, uint64_t mask) { return _pdep_u64(bits, mask); }
INLINE uint64_t gather_bits(uint64_t bits, uint64_t mask) { return _pext_u64(bits, mask); }
#else
INLINE uint64_t scatter_bits(uint64_t bits, uint64_t mask) {
  uint64_t result = 0;
  for (; mask; mask &= mask - 1, bits >>= 1) result |= mask & -mask & -(bits & 1);
  return result;
}
INLINE uint64_t gather_bits(uint64_t bits, uint64_t mask) {
  uint64_t result = 0;
  for (uint32_t place = 0; mask; mask &= mask - 1) result |= (bits >> first_one(mask) & 1) << place++;
  return result;
}
#endif
