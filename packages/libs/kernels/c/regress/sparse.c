/* Turns a variant's calls into a list of the samples that differ from the commonest value, and a list of those not called.
 * `chosen` has the low bit of each call that takes part set, and `places` gives each such sample's row. */
#include "kernel.h"

#define CALLS_PER_WORD 32

enum { HOM_A1, MISSING, HET, HOM_A2, CALL_KINDS };

INLINE uint64_t calls_of_kind(uint64_t calls, uint64_t chosen, int kind) {
  return (kind & 1 ? calls : ~calls) & (kind & 2 ? calls : ~calls) >> 1 & chosen;
}

EXPORT uint32_t count_chosen_calls(const uint64_t *calls, const uint64_t *chosen, uint32_t words, uint32_t *counts) {
  uint32_t sums[CALL_KINDS] = {0};
  for (uint32_t word = 0; word < words; word++) {
    UNROLL for (int kind = 0; kind < CALL_KINDS; kind++) {
      sums[kind] += __builtin_popcountll(calls_of_kind(calls[word], chosen[word], kind));
    }
  }
  copy_bytes(counts, sums, sizeof sums);
  return words;
}

/* Lists the samples whose kind of call has an offset other than 0, with that offset, and gives their number. */
EXPORT uint32_t list_chosen_calls(const uint64_t *calls, const uint64_t *chosen, uint32_t words, const uint32_t *places,
                                  const double *offset_of, uint32_t *restrict rows, double *restrict offsets,
                                  uint32_t *restrict missing) {
  uint64_t is_listed[CALL_KINDS];
  for (int kind = 0; kind < CALL_KINDS; kind++) is_listed[kind] = offset_of[kind] != 0 ? ~0ull : 0;
  uint32_t count = 0;
  for (uint32_t word = 0; word < words; word++, places += CALLS_PER_WORD) {
    uint64_t bits = calls[word], listed = 0;
    UNROLL for (int kind = 0; kind < CALL_KINDS; kind++) {
      listed |= calls_of_kind(bits, chosen[word], kind) & is_listed[kind];
    }
    for (; listed; listed &= listed - 1) {
      int bit = __builtin_ctzll(listed);
      rows[count] = places[bit / 2];
      offsets[count++] = offset_of[bits >> bit & 3];
    }
    for (uint64_t lost = calls_of_kind(bits, chosen[word], MISSING); lost; lost &= lost - 1) {
      *missing++ = places[__builtin_ctzll(lost) / 2];
    }
  }
  return count;
}
