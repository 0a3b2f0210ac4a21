#include "dosage/record.h"

static uint64_t gaps_in(const uint16_t *dosages, uint32_t count) {
  uint64_t gaps = 0;
  for (uint32_t at = 0; at < count; at++) gaps |= (uint64_t)(dosages[at] == NO_DOSAGE) << at;
  return gaps;
}

EXPORT uint32_t write_dosage_record(const uint16_t *restrict dosages, uint32_t samples, uint8_t *restrict record) {
  int16_t *values = values_of(record);
  int64_t sum = 0, squares = 0;
  uint32_t missing = 0;
  for (size_t at = 0; at < samples; at++) {
    int32_t is_missing = dosages[at] == NO_DOSAGE, value = is_missing ? 0 : dosages[at] - ONE_COPY;
    values[at] = value;
    sum += value;
    squares += (uint32_t)value * (uint32_t)value;
    missing += is_missing;
  }
  fill_bytes(values + samples, 0, record_bytes(samples) - CACHE_LINE - samples * sizeof *values);
  for (uint32_t at = 0; missing > 0 && at < samples; at += WORD_SAMPLES) {
    gaps_of(record, samples)[at / WORD_SAMPLES] = gaps_in(dosages + at, lesser(WORD_SAMPLES, samples - at));
  }
  *totals_of(record) = (Totals){samples - missing, sum, squares};
  return samples;
}
