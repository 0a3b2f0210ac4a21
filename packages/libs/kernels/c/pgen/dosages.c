/* The dosage tracks of a .pgen record. */
#include "pgen/tracks.h"

static void fill_from_calls(const uint8_t *row, uint32_t samples, uint16_t *dosages) {
  uint32_t of_two_calls[16];
  for (uint32_t two = 0; two < 16; two++) of_two_calls[two] = dosage_of_call(two % 4) | dosage_of_call(two / 4) << 16;
  for (size_t at = 0; at < samples / 4; at++) {
    store_word(dosages + 4 * at, of_two_calls[row[at] % 16] | (uint64_t)of_two_calls[row[at] / 16] << 32);
  }
  for (uint32_t sample = samples & ~3u; sample < samples; sample++) dosages[sample] = dosage_of_call(call_in_row(row, sample));
}

/* Null if the record is too short, or a value is over two copies. */
static const uint8_t *take_values(Cursor *cursor, uint32_t count, bool may_be_missing) {
  const uint8_t *values = take(cursor, 2 * (uint64_t)count);
  if (!values) return NULL;
  uint16_t largest = 0, turn = may_be_missing; // Adding one turns NO_DOSAGE into zero.
  for (size_t at = 0; at < count; at++) {
    uint16_t value;
    copy_bytes(&value, values + 2 * at, 2);
    value += turn;
    largest = value > largest ? value : largest;
  }
  return largest <= TWO_COPIES + turn ? values : NULL;
}

/* These three give the number of values, or DAMAGED. */

static uint32_t read_all(Cursor *cursor, uint16_t *dosages) {
  const uint8_t *values = take_values(cursor, cursor->samples, true);
  if (!values) return DAMAGED;
  copy_bytes(dosages, values, 2 * (size_t)cursor->samples);
  return cursor->samples;
}

static uint32_t read_listed(Cursor *cursor, uint32_t *list, uint16_t *dosages) {
  uint32_t count = read_list(cursor, NULL, list);
  const uint8_t *values = count == DAMAGED ? NULL : take_values(cursor, count, false);
  if (!values) return DAMAGED;
  for (size_t at = 0; at < count; at++) copy_bytes(dosages + list[at], values + 2 * at, 2);
  return count;
}

static uint32_t read_flagged(Cursor *cursor, uint16_t *dosages) {
  uint32_t samples = cursor->samples;
  const uint8_t *flags = take_bits(cursor, samples);
  if (!flags) return DAMAGED;
  uint32_t count = count_bits(flags, samples);
  const uint8_t *values = take_values(cursor, count, false);
  if (!values) return DAMAGED;
  for (uint32_t first = 0; first < samples; first += 56) {
    for (uint64_t ones = bits_at(flags, first, lesser(56, samples - first)); ones; ones &= ones - 1, values += 2) {
      copy_bytes(dosages + first + first_one(ones), values, 2);
    }
  }
  return count;
}

/* Passes over how each dosage divides between the haplotypes. */
static bool skip_differences(Cursor *cursor, uint32_t form, uint32_t count) {
  if (form == ALL_DOSAGES) return take(cursor, 2 * (uint64_t)count);
  const uint8_t *flags = take_bits(cursor, count);
  return flags && take(cursor, 2 * (uint64_t)count_bits(flags, count));
}

bool read_pgen_dosages(Cursor *cursor, uint32_t type, const uint8_t *row, uint32_t *list, uint16_t *dosages) {
  uint32_t form = type & DOSAGE_TRACK, count = 0;
  if (form == ALL_DOSAGES) count = read_all(cursor, dosages);
  else fill_from_calls(row, cursor->samples, dosages);
  if (form == LISTED_DOSAGES) count = read_listed(cursor, list, dosages);
  if (form == FLAGGED_DOSAGES) count = read_flagged(cursor, dosages);
  return count != DAMAGED && (!(type & PHASED_DOSAGES) || skip_differences(cursor, form, count));
}
