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

/* Writes `count` lines, for which `lines` has room, and returns their bytes. */
EXPORT uint32_t write_pair_lines(const void *all_steps, uint32_t step_count, const uint8_t *text,
                                 const void *all_pieces, uint32_t count, const uint32_t *first, const uint32_t *second,
                                 const uint32_t *n, const double *r, const double *d_prime, uint8_t *lines) {
  const Step *steps = all_steps;
  const Piece *pieces = all_pieces;
  uint8_t *to = lines;
  Fractions of_r, of_r2;
  for (size_t pair = 0; pair < count; pair++) {
    size_t i = pair % GROUP_NUMBERS;
    if (i == 0) round_group(r + pair, lesser(GROUP_NUMBERS, count - pair), &of_r, &of_r2);
    for (const Step *step = steps; step < steps + step_count; step++) {
      Value value = step->value;
      to = write_piece(to, text, step->before);
      if (value == R && of_r.length[i]) to = write_fraction(to, &of_r, i);
      else if (value == R2 && of_r2.length[i]) to = write_fraction(to, &of_r2, i);
      else if (value == FIRST_LABEL) to = write_piece(to, text, pieces[step->labels + first[pair]]);
      else if (value == SECOND_LABEL) to = write_piece(to, text, pieces[step->labels + second[pair]]);
      else if (value == N) to = write_count(to, n[pair]);
      else if (value != NOTHING) {
        to = write_any_real(to, value == R ? r[pair] : value == R2 ? of_r2.value[i] : d_prime[pair], text, pieces);
      }
    }
  }
  return to - lines;
}
