/* Writes the lines of a table of pairs. A variant's own cells are ready as text, its labels, and are only copied. */
#include "digits.h"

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

/* Writes `count` lines, for which `lines` has room, and returns their bytes. Piece 0 stands for a missing number. */
EXPORT uint32_t write_pair_lines(const void *all_steps, uint32_t step_count, const uint8_t *text,
                                 const void *all_pieces, uint32_t count, const uint32_t *first, const uint32_t *second,
                                 const uint32_t *n, const double *r, const double *d_prime, uint8_t *lines) {
  const Step *steps = all_steps;
  const Piece *pieces = all_pieces;
  uint8_t *to = lines;
  for (size_t pair = 0; pair < count; pair++) {
    for (const Step *step = steps; step < steps + step_count; step++) {
      to = write_piece(to, text, step->before);
      if (step->value == FIRST_LABEL) to = write_piece(to, text, pieces[step->labels + first[pair]]);
      else if (step->value == SECOND_LABEL) to = write_piece(to, text, pieces[step->labels + second[pair]]);
      else if (step->value == N) to = write_count(to, n[pair]);
      else if (step->value != NOTHING) {
        double real = step->value == R ? r[pair] : step->value == R2 ? r[pair] * r[pair] : d_prime[pair];
        to = __builtin_isfinite(real) ? write_real(to, real) : write_piece(to, text, pieces[0]);
      }
    }
  }
  return to - lines;
}
