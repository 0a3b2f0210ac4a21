/* What each sample holds over many variants.
 *
 * Heterozygotes are common, so they are counted side by side in bytes: sample 4 j + k has byte j of plane k.
 * Missing calls are rare, so each is visited. */
#include "kernel.h"

#define CALLS_PER_BYTE 4
#define LOW_BITS 0x5555555555555555

INLINE void add_missing(uint64_t calls, double weight, uint32_t *missing, double *missed_weights) {
  for (uint64_t bits = calls & ~(calls >> 1) & LOW_BITS; bits; bits &= bits - 1) {
    int sample = __builtin_ctzll(bits) / 2;
    missing[sample]++;
    missed_weights[sample] += weight;
  }
}

/* Adds one variant. The planes of `recent_hets` must be carried before a byte can overflow. */
EXPORT uint32_t tally_sample_calls(const uint8_t *restrict calls, uint32_t row_bytes, double weight,
                                   uint8_t *restrict recent_hets, uint32_t *missing, double *missed_weights) {
  NO_OVERLAP for (size_t at = 0; at < row_bytes; at++) {
    uint8_t hets = calls[at] >> 1 & ~calls[at];
    UNROLL for (size_t k = 0; k < CALLS_PER_BYTE; k++) recent_hets[k * row_bytes + at] += hets >> 2 * k & 1;
  }
  size_t at = 0;
  for (; at + sizeof(uint64_t) <= row_bytes; at += sizeof(uint64_t)) {
    add_missing(load_word(calls + at), weight, missing + CALLS_PER_BYTE * at, missed_weights + CALLS_PER_BYTE * at);
  }
  for (; at < row_bytes; at++) {
    add_missing(calls[at], weight, missing + CALLS_PER_BYTE * at, missed_weights + CALLS_PER_BYTE * at);
  }
  return row_bytes;
}

/* Moves the planes into `hets`, which is in the order of the samples. */
EXPORT uint32_t carry_sample_hets(uint8_t *restrict recent_hets, uint32_t row_bytes, uint32_t *restrict hets) {
  for (size_t at = 0; at < row_bytes; at++) {
    UNROLL for (size_t k = 0; k < CALLS_PER_BYTE; k++) hets[CALLS_PER_BYTE * at + k] += recent_hets[k * row_bytes + at];
  }
  fill_bytes(recent_hets, 0, (size_t)CALLS_PER_BYTE * row_bytes);
  return row_bytes;
}
