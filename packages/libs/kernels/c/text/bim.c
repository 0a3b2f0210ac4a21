/* Finds the fields of the lines of a .bim. */
#include "kernel.h"

enum { CHROM, ID, CM, POS, A1, A2, FIELDS };

/* So many digits always fit a double exactly. */
#define EXACT_DIGITS 15

/* src/text/bim.ts mirrors it. */
typedef struct {
  double pos, cm; /* NaN for any but the commonest spelling */
  uint32_t bounds[FIELDS][2];
  uint32_t end;           /* where the next line starts */
  uint32_t repeats_chrom; /* that of the line above */
} BimLine;

/* Digits, perhaps with a point after the first. */
INLINE double decimal_of(const uint8_t *text, const uint32_t bounds[2], bool may_have_point) {
  uint64_t value = 0, scale = 0;
  for (uint32_t at = bounds[0]; at < bounds[1]; at++) {
    uint8_t digit = text[at] - '0';
    if (digit <= 9) value = 10 * value + digit, scale *= 10;
    else if (may_have_point && text[at] == '.' && scale == 0 && at > bounds[0]) scale = 1;
    else return __builtin_nan("");
  }
  if (bounds[1] - bounds[0] > EXACT_DIGITS) return __builtin_nan("");
  return scale ? (double)(int64_t)value / (int64_t)scale : (int64_t)value;
}

INLINE bool is_same(const uint8_t *text, const uint32_t one[2], const uint32_t other[2]) {
  uint32_t length = one[1] - one[0], same = 0;
  if (length != other[1] - other[0]) return false;
  while (same < length && text[one[0] + same] == text[other[0] + same]) same++;
  return same == length;
}

/* No quote surrounds the field, nor what may be a Unicode space or a byte-order mark. */
INLINE bool is_bare(const uint8_t *text, const uint32_t bounds[2]) {
  return text[bounds[0]] != '"' && (text[bounds[0]] | text[bounds[1] - 1]) < 0x80;
}

/* Describes the line at `at`, which a newline must end. `above` may be NULL. False unless it is six bare fields. */
INLINE bool scan_line(const uint8_t *text, uint32_t at, const BimLine *above, BimLine *line) {
  if (text[at] == '#') return false;
  UNROLL for (int field = 0; field < FIELDS; field++) {
    for (; text[at] <= ' '; at++)
      if (text[at] == '\n') return false;
    line->bounds[field][0] = at;
    while (text[at] > ' ') at++;
    line->bounds[field][1] = at;
    if (!is_bare(text, line->bounds[field])) return false;
  }
  for (; text[at] != '\n'; at++)
    if (text[at] > ' ') return false;
  line->end = at + 1;
  line->pos = decimal_of(text, line->bounds[POS], false);
  line->cm = decimal_of(text, line->bounds[CM], true);
  line->repeats_chrom = above && is_same(text, line->bounds[CHROM], above->bounds[CHROM]);
  return true;
}

INLINE uint32_t whole_lines(const uint8_t *text, uint32_t length) {
  while (length > 0 && text[length - 1] != '\n') length--;
  return length;
}

/* Returns the number of lines, at most `capacity`. It stops before one that lacks a newline or six bare fields. */
EXPORT uint32_t scan_bim(const uint8_t *text, uint32_t length, uint32_t capacity, void *all_lines) {
  BimLine *lines = all_lines;
  length = whole_lines(text, length);
  uint32_t count = 0;
  for (uint32_t at = 0; count < capacity && at < length; at = lines[count++].end) {
    if (!scan_line(text, at, count > 0 ? &lines[count - 1] : NULL, &lines[count])) break;
  }
  return count;
}

/* Finds the run of lines after the first that are plain, on its chromosome and in order. Returns their number, and sets
 * `last` to where the last of them starts. */
EXPORT uint32_t skip_ordered_bim(const uint8_t *text, uint32_t length, uint32_t *last) {
  BimLine lines[2];
  length = whole_lines(text, length);
  if (length == 0 || !scan_line(text, 0, NULL, &lines[0])) return 0;
  for (uint32_t count = 0;; count++) {
    BimLine *above = &lines[count % 2], *line = &lines[1 - count % 2];
    if (above->end == length || !scan_line(text, above->end, above, line)) return count;
    if (!(line->cm >= 0 && line->repeats_chrom && line->pos >= above->pos)) return count;
    *last = above->end;
  }
}
