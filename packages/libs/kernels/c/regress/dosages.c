/* Turns a variant's dosages into the lists that sparse.c makes of its calls.
 * A dosage counts in two parts, up to one copy and beyond it, since a coding may weigh them differently. */
#include "decode/dosages.h"

/* So many dosages are summed in 16 and 32 bits at a time. */
#define STRETCH 512

typedef struct {
  double zeros, ones, twos, missing, least, first, second, first_squares, second_squares;
} DosageTotals;

INLINE uint16_t first_copy(uint16_t dosage) { return dosage < ONE_COPY ? dosage : ONE_COPY; }

/* A square is summed in two parts, each of which fits in 32 bits. */
INLINE void add_powers(const int16_t *parts, size_t length, double *sum, double *squares) {
  int32_t plain = 0, high = 0, low = 0;
  for (size_t at = 0; at < length; at++) {
    plain += parts[at];
    high += parts[at] * (int16_t)(parts[at] >> 7);
    low += parts[at] * (int16_t)(parts[at] & 127);
  }
  *sum += plain;
  *squares += 128.0 * high + low;
}

/* All totals are whole numbers, so every target gives the same. A missing dosage is summed as 0. */
EXPORT uint32_t total_dosages(const uint16_t *dosages, uint32_t count, void *result) {
  DosageTotals totals = {0};
  uint16_t least = NO_DOSAGE;
  for (size_t start = 0; start < count; start += STRETCH, dosages += STRETCH) {
    size_t length = lesser(STRETCH, count - start);
    uint16_t zeros = 0, ones = 0, twos = 0, missing = 0;
    int16_t firsts[STRETCH], seconds[STRETCH];
    for (size_t at = 0; at < length; at++) {
      uint16_t dosage = dosages[at], known = dosage == NO_DOSAGE ? 0 : dosage;
      zeros += dosage == 0;
      ones += dosage == ONE_COPY;
      twos += dosage == TWO_COPIES;
      missing += dosage == NO_DOSAGE;
      least = dosage < least ? dosage : least;
      firsts[at] = first_copy(known);
      seconds[at] = known - first_copy(known);
    }
    add_powers(firsts, length, &totals.first, &totals.first_squares);
    add_powers(seconds, length, &totals.second, &totals.second_squares);
    totals.zeros += zeros;
    totals.ones += ones;
    totals.twos += twos;
    totals.missing += missing;
  }
  totals.least = least;
  copy_bytes(result, &totals, sizeof totals);
  return count;
}

EXPORT uint32_t gather_dosages(const uint16_t *dosages, const uint32_t *picks, uint32_t count,
                               uint16_t *restrict picked) {
  for (uint32_t at = 0; at < count; at++) picked[at] = dosages[picks[at]];
  return count;
}

/* Lists the rows whose offset is not 0, with that offset, and gives their number. `line` has the offset of no copies,
 * and what each unit of the first copy and of the second adds to it. `missing` is filled only if `has_missing`, and
 * needs room for one more. */
EXPORT uint32_t list_dosage_offsets(const uint16_t *dosages, uint32_t count, const float *line, uint32_t has_missing,
                                    uint32_t *restrict rows, float *restrict offsets, uint32_t *restrict missing) {
  float none = line[0], per_first = line[1], per_second = line[2];
  uint32_t unlisted = 0, listed = 0;
  for (size_t row = 0; row < count; row++) {
    int32_t dosage = dosages[row], first = dosage < ONE_COPY ? dosage : ONE_COPY;
    float offset = (none + per_first * first + per_second * (dosage - first)) * (float)(dosage != NO_DOSAGE);
    offsets[row] = offset;
    rows[row] = row;
    unlisted += offset == 0;
  }
  for (uint32_t row = 0; has_missing && row < count; row++) {
    *missing = row;
    missing += dosages[row] == NO_DOSAGE;
  }
  if (unlisted == 0) return count;
  for (uint32_t row = 0; row < count; row++) {
    float offset = offsets[row];
    rows[listed] = row;
    offsets[listed] = offset;
    listed += offset != 0;
  }
  return listed;
}
