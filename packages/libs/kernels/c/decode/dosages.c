/* Converts between calls and dosages, and between dosages and their cell in the genotype stream. */
#include "dosages.h"

/* Gives the number of calls lost; see call_dosages. */
EXPORT uint32_t round_dosage_rows(const uint16_t *dosages, uint32_t rows, uint32_t samples, uint32_t reach,
                                  const uint8_t *used, uint8_t *calls) {
  uint32_t lost = 0;
  for (uint32_t row = 0; row < rows; row++, dosages += samples, calls += divide_up(samples, 4)) {
    lost += call_dosages(dosages, samples, reach, used, calls);
  }
  return lost;
}

/* Gives each sample of a row its call's value. */
EXPORT uint32_t widen_call_row(const uint8_t *calls, uint32_t samples, uint16_t *dosages) {
  for (uint32_t sample = 0; sample < samples; sample++) dosages[sample] = dosage_of_call(call_in_row(calls, sample));
  return samples;
}

/* The same, for the samples that have no dosage. */
EXPORT uint32_t fill_dosage_gaps(const uint8_t *calls, uint32_t samples, uint16_t *dosages) {
  for (uint32_t sample = 0; sample < samples; sample++) {
    if (dosages[sample] == NO_DOSAGE) dosages[sample] = dosage_of_call(call_in_row(calls, sample));
  }
  return samples;
}

/* True if every dosage is its call's value. */
EXPORT uint32_t dosage_rows_are_calls(const uint16_t *dosages, uint32_t rows, uint32_t samples, const uint8_t *calls) {
  for (uint32_t row = 0; row < rows; row++, dosages += samples, calls += divide_up(samples, 4)) {
    for (uint32_t sample = 0; sample < samples; sample++) {
      if (dosages[sample] != dosage_of_call(call_in_row(calls, sample))) return false;
    }
  }
  return true;
}

/* A cell has a bit for each sample, set where the dosage is not the call's value, and then those dosages.
 * Gives the number of them. `cell` needs room for all. */
EXPORT uint32_t pack_dosage_cell(const uint16_t *dosages, uint32_t samples, const uint8_t *calls, uint8_t *cell) {
  uint8_t *values = cell + divide_up(samples, 8);
  uint32_t count = 0;
  for (uint32_t first = 0; first < samples; first += 8) {
    uint32_t bits = 0;
    for (uint32_t sample = first; sample < lesser(first + 8, samples); sample++) {
      uint32_t differs = dosages[sample] != dosage_of_call(call_in_row(calls, sample));
      copy_bytes(values + 2 * count, dosages + sample, 2);
      count += differs;
      bits |= differs << (sample - first);
    }
    cell[first / 8] = bits;
  }
  return count;
}

/* False unless the cell has just `length` bytes, and each value is a dosage. */
EXPORT uint32_t unpack_dosage_cell(const uint8_t *cell, uint32_t length, uint32_t samples, const uint8_t *calls,
                                   uint16_t *dosages) {
  uint32_t at = divide_up(samples, 8);
  if (length < at) return false;
  widen_call_row(calls, samples, dosages);
  for (uint32_t first = 0; first < samples; first += 8) {
    for (uint32_t bits = cell[first / 8]; bits; bits &= bits - 1, at += 2) {
      uint32_t sample = first + __builtin_ctz(bits);
      if (sample >= samples || at + 2 > length) return false;
      uint32_t dosage = dosages[sample] = load_16(cell + at);
      if (dosage > TWO_COPIES && dosage != NO_DOSAGE) return false;
    }
  }
  return at == length;
}
