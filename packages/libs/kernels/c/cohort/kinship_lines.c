/* Pairs of samples as lines of text. */
#include "cohort/pairs.h"
#include "text/digits.h"

/* The pieces of text that every line is made of. Each sample then has two: its label as a, and as b. */
enum { NO_VALUE, LINE_END, BEFORE_VALUES, MAX_VALUES = 5, LABELS = BEFORE_VALUES + MAX_VALUES };

#define MOVE_BYTES 16

/* Piece k runs from `starts[k]` to `starts[k + 1]`. */
INLINE uint8_t *write_piece(uint8_t *to, const uint8_t *pieces, const uint32_t *starts, size_t piece) {
  size_t length = starts[piece + 1] - starts[piece];
  for (size_t at = 0; at < length; at += MOVE_BYTES) copy_bytes(to + at, pieces + starts[piece] + at, MOVE_BYTES);
  return to + length;
}

/* Writes n and the first `values` of hethet, ibs0, kinship, ibs and concordance. Returns the bytes written. */
EXPORT uint32_t write_kinship_lines(const void *pairs, uint32_t count, uint32_t a, uint32_t values,
                                    const uint8_t *pieces, const uint32_t *starts, uint8_t *text) {
  uint8_t *to = text;
  for (const Pair *pair = pairs, *end = pair + count; pair < end; pair++) {
    double shared = pair->shared;
    double all[MAX_VALUES] = {pair->both_het / shared, pair->opposite / shared, kinship_of(pair), ibs_of(pair),
                              concordance_of(pair)};
    to = write_piece(to, pieces, starts, LABELS + 2 * (size_t)a);
    to = write_piece(to, pieces, starts, LABELS + 2 * (size_t)pair->b + 1);
    to = write_count(to, pair->shared);
    for (size_t value = 0; value < values; value++) {
      to = write_piece(to, pieces, starts, BEFORE_VALUES + value);
      to = __builtin_isfinite(all[value]) ? write_real(to, all[value]) : write_piece(to, pieces, starts, NO_VALUE);
    }
    to = write_piece(to, pieces, starts, LINE_END);
  }
  return to - text;
}
