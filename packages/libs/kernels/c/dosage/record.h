/* A variant's dosages as the LD kernel reads them. src/dosage/page.ts has the same sizes.
 *
 *     | Totals, in a cache line | an int16 a sample | a bit a sample, set where it is missing |
 *
 * A value is the dosage less one copy, so it lies within ±2^14. It is 0 where it is missing, and in the padding. */
#pragma once

#include "kernel.h"

#define ONE_COPY 16384
#define NO_DOSAGE 0xffff
#define WORD_SAMPLES 64
/* Samples are padded to whole words, and to whole steps of products.c on every target. */
#define SAMPLE_UNIT 192

/* Of the values. Each is a whole number. */
typedef struct {
  double called, sum, squares;
} Totals;

INLINE size_t record_bytes(uint32_t samples) {
  uint32_t padded = round_up(samples, SAMPLE_UNIT);
  return CACHE_LINE + round_up(2 * padded + padded / 8, CACHE_LINE);
}

INLINE Totals *totals_of(const uint8_t *record) { return (Totals *)record; }
INLINE int16_t *values_of(const uint8_t *record) { return (int16_t *)(record + CACHE_LINE); }

INLINE uint64_t *gaps_of(const uint8_t *record, uint32_t samples) {
  return (uint64_t *)(values_of(record) + round_up(samples, SAMPLE_UNIT));
}
