/* A cohort's calls, laid out for work on samples. A chunk of variants is a run of columns. A column holds 32 samples,
 * with one word for each variant of the chunk, and two bits for each call. What lies past the last sample or variant
 * is zero. */
#pragma once

#include "vector.h"

#define CHUNK_VARIANTS 2048
#define WORD_CALLS 32
#define CHUNK_WORDS (CHUNK_VARIANTS / WORD_CALLS)
#define LOW_BITS 0x5555555555555555u

/* A call is the copies of the minor allele, or MISSING. */
enum { MAJOR, HET, MINOR, MISSING, CALL_KINDS };

/* How many calls of each kind a sample or a variant has. */
typedef struct {
  uint32_t het, minor, missing;
} Totals;

/* The low bit of each call of one kind. */
INLINE uint64_t calls_of_kind(uint64_t word, int kind) {
  return (kind & 1 ? word : ~word) & (kind & 2 ? word : ~word) >> 1 & LOW_BITS;
}

/* One bit for each call of two words, in turns. */
INLINE uint64_t bits_of_kind(uint64_t even, uint64_t odd, int kind) {
  return calls_of_kind(even, kind) | calls_of_kind(odd, kind) << 1;
}

INLINE void count_kinds(uint64_t word, Totals *totals) {
  totals->het += __builtin_popcountll(calls_of_kind(word, HET));
  totals->minor += __builtin_popcountll(calls_of_kind(word, MINOR));
  totals->missing += __builtin_popcountll(calls_of_kind(word, MISSING));
}

/* Turns the words of 32 variants into those of their 32 samples, by swapping the corners of ever smaller squares. */
INLINE void transpose_square(const uint64_t *from, uint64_t *restrict to) {
  copy_bytes(to, from, WORD_CALLS * sizeof *to);
  uint64_t mask = 0xffffffff;
  UNROLL for (int level = 4; level >= 0; level--) {
    int side = 1 << level;
    UNROLL for (int pair = 0; pair < WORD_CALLS / 2; pair++) {
      int upper = pair + (pair & -side);
      uint64_t swapped = (to[upper] >> 2 * side ^ to[upper + side]) & mask;
      to[upper] ^= swapped << 2 * side;
      to[upper + side] ^= swapped;
    }
    mask ^= mask << side;
  }
}
