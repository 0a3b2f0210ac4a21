/* Sets the calls of a packed VCF record to missing where GQ or DP is too low. */
#include "calls.h"

#define LIMITS 2
#define MISSING_CALL 1
#define MAX_DIGITS 9

/* src/vcf/scanner.ts knows this layout. */
typedef struct {
  double field; /* its place in FORMAT; 0 for a limit that does not apply */
  double least;
  double blanked; /* set here */
} Limit;

INLINE bool ends_field(const uint8_t *at, const uint8_t *end) { return at == end || *at == ':' || *at == '\t'; }

/* Reads the field at `*at`, and moves past it. Gives 1 if it is below `least`, 0 if it is not or has no value, and -1
 * if it is not a plain whole number. */
INLINE int is_below(const uint8_t **at, const uint8_t *end, double least) {
  const uint8_t *start = *at, *digit = start;
  uint32_t value = 0;
  for (; digit < end && (uint8_t)(*digit - '0') <= 9; digit++) value = value * 10 + (*digit - '0');
  *at = digit + (digit == start && digit < end && *digit == '.');
  if (!ends_field(*at, end) || digit - start > MAX_DIGITS) return -1;
  return digit > start && value < least;
}

/* `text[from .. to)` are the sample columns of a line that scan_vcf has packed into `calls` and `phase`. A call that
 * fails both limits counts under the first, and only where `is_used`. False, with the rows partly changed, if a value
 * needs the general parser. */
EXPORT uint32_t blank_weak_calls(const uint8_t *text, uint32_t from, uint32_t to, uint32_t samples,
                                 const uint8_t *is_used, void *all_limits, uint8_t *calls, uint8_t *phase) {
  Limit *limits = all_limits;
  const uint32_t fields[LIMITS] = {limits[0].field, limits[1].field}, last_field = greater(fields[0], fields[1]);
  const uint8_t *at = text + from, *end = text + to;
  uint32_t blanked[LIMITS] = {0, 0};
  for (uint32_t sample = 0; sample < samples; sample++) {
    int below[LIMITS] = {0, 0};
    for (uint32_t field = 1; field <= last_field; field++) {
      while (!ends_field(at, end)) at++;
      if (at == end || *at != ':') break;
      at++;
      UNROLL
      for (int limit = 0; limit < LIMITS; limit++) {
        if (field == fields[limit]) below[limit] = is_below(&at, end, limits[limit].least);
      }
    }
    if ((below[0] | below[1]) < 0) return false;
    at = find_break(at, end);
    if (at < end) at++;

    uint32_t byte = sample / 4, shift = 2 * (sample % 4);
    uint32_t blanks = (below[0] | below[1]) & is_used[sample] & ((calls[byte] >> shift & 3) != MISSING_CALL);
    blanked[0] += blanks & below[0];
    blanked[1] += blanks & !below[0];
    calls[byte] = (calls[byte] & ~(3 * blanks << shift)) | MISSING_CALL * blanks << shift;
    phase[byte] &= ~(3 * blanks << shift);
  }
  for (int limit = 0; limit < LIMITS; limit++) limits[limit].blanked = blanked[limit];
  return true;
}
