/* Writes the lines of a table of pairs. A variant's own cells are ready as text, its labels, and are only copied. */
#include "fractions.h"

/* In the order of VALUES in src/text/pair-lines.ts. */
typedef enum { NOTHING, FIRST_LABEL, SECOND_LABEL, N, R, R2, D_PRIME } Value;

/* A piece of `text`. */
typedef struct {
  uint32_t start, length;
} Piece;

/* A line is a series of steps: fixed text, such as a tab or a key, and then a value. */
typedef struct {
  Piece before;
  uint32_t value;
  uint32_t labels; /* for a label, the index of variant 0's piece */
} Step;

#define MOVE_BYTES 32

/* Moves of a fixed size are much quicker than exact ones. What they write past the end is written over next. */
INLINE uint8_t *write_piece(uint8_t *to, const uint8_t *text, Piece piece) {
  size_t at = 0;
  do copy_bytes(to + at, text + piece.start + at, MOVE_BYTES);
  while ((at += MOVE_BYTES) < piece.length);
  return to + piece.length;
}

/* Piece 0 stands for a missing number. */
static uint8_t *write_any_real(uint8_t *to, double real, const uint8_t *text, const Piece *pieces) {
  return __builtin_isfinite(real) ? write_real(to, real) : write_piece(to, text, pieces[0]);
}

static void round_group(const double *r, size_t count, Fractions *restrict of_r, Fractions *restrict of_r2) {
  for (size_t i = 0; i < count; i++) of_r->value[i] = r[i], of_r2->value[i] = r[i] * r[i];
  round_fractions(of_r, count);
  round_fractions(of_r2, count);
}

/* Tells which variants need labels. */
EXPORT uint32_t mark_variants(const uint32_t *first, const uint32_t *second, uint32_t count, uint8_t *used) {
  for (size_t pair = 0; pair < count; pair++) used[first[pair]] = used[second[pair]] = true;
  return count;
}

/* What lines are made from. */
typedef struct {
  const uint8_t *text;
  const Piece *pieces;
  const uint32_t *first, *second, *n;
  const double *r, *d_prime;
} Table;

/* A count as text, which is kept for as long as the count repeats. */
typedef struct {
  uint32_t value, length;
  uint8_t text[MOVE_BYTES];
} Count;

INLINE uint8_t *write_repeated_count(uint8_t *to, uint32_t value, Count *last) {
  if (value != last->value) last->length = write_count(last->text, last->value = value) - last->text;
  copy_bytes(to, last->text, 16);
  return to + last->length;
}

/* The TSV table that has no --columns has these values, with one byte between them. */
static const Value USUAL_VALUES[] = {FIRST_LABEL, SECOND_LABEL, N, R, R2, NOTHING};
#define USUAL_STEPS (sizeof USUAL_VALUES / sizeof *USUAL_VALUES)

static bool are_usual(const Step *steps, size_t count) {
  bool same = count == USUAL_STEPS;
  for (size_t at = 0; same && at < count; at++) {
    same = steps[at].value == USUAL_VALUES[at] && steps[at].before.length == (at > 0);
  }
  return same;
}

/* The pairs that are being written, and their numbers as text. */
typedef struct {
  size_t start;
  Fractions r, r2;
  Count n;
} Group;

INLINE uint8_t *write_value(uint8_t *to, Step step, Value value, Table table, Group *group, size_t i) {
  size_t pair = group->start + i;
  if (value == NOTHING) return to;
  if (value == FIRST_LABEL) return write_piece(to, table.text, table.pieces[step.labels + table.first[pair]]);
  if (value == SECOND_LABEL) return write_piece(to, table.text, table.pieces[step.labels + table.second[pair]]);
  if (value == N) return write_repeated_count(to, table.n[pair], &group->n);
  if (value == D_PRIME) return write_any_real(to, table.d_prime[pair], table.text, table.pieces);
  const Fractions *fractions = value == R ? &group->r : &group->r2;
  if (fractions->length[i]) return write_fraction(to, fractions, i);
  return write_any_real(to, fractions->value[i], table.text, table.pieces);
}

/* Writes `count` lines, for which `lines` has room, and returns their bytes. */
EXPORT uint32_t write_pair_lines(const void *all_steps, uint32_t step_count, const uint8_t *text,
                                 const void *all_pieces, uint32_t count, const uint32_t *first, const uint32_t *second,
                                 const uint32_t *n, const double *r, const double *d_prime, uint8_t *restrict lines) {
  const Step *steps = all_steps;
  const Table table = {text, all_pieces, first, second, n, r, d_prime};
  bool is_usual = are_usual(steps, step_count);
  uint8_t *to = lines;
  Group group = {.n = {0, 1, "0"}};
  for (; group.start < count; group.start += GROUP_NUMBERS) {
    size_t size = lesser(GROUP_NUMBERS, count - group.start);
    round_group(r + group.start, size, &group.r, &group.r2);
    for (size_t i = 0; i < size; i++) {
      /* With the values known, the compiler leaves no choices to make. */
      if (is_usual) {
        UNROLL for (size_t at = 0; at < USUAL_STEPS; at++) {
          if (at > 0) *to++ = text[steps[at].before.start];
          to = write_value(to, steps[at], USUAL_VALUES[at], table, &group, i);
        }
      } else {
        for (const Step *step = steps; step < steps + step_count; step++) {
          to = write_value(write_piece(to, text, step->before), *step, step->value, table, &group, i);
        }
      }
    }
  }
  return to - lines;
}
