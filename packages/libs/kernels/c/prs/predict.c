/* Far r, predicted from the variants in between. LD along a chromosome is nearly a Markov chain: a variant, regressed
 * on some anchors just after it, has with any later variant the r that those anchors have. */
#include "prs/band.h"

#define MOST_ANCHORS 48
/* So many rows share their anchors, which lie in this first part of what all of the rows reach. */
#define MOST_ROWS 32
#define ROWS_PART 8
#define ANCHORS_PART 4
#define COLUMNS 32
/* The ridge of the regressions. */
#define RIDGE 0.15f

typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
#define FLOATS (VECTOR_BYTES / 4)

typedef struct {
  uint32_t from, to; /* the rows */
  uint32_t count, anchors[MOST_ANCHORS];
  float coefficients[MOST_ANCHORS][MOST_ROWS];
} Regression;

/* The rows that end at `to`, and their anchors, which thin out with distance. */
INLINE void place(Regression *fit, const uint32_t *known, uint32_t to) {
  uint32_t reach = known[to - 1] - to, from = to - 1;
  while (from > 0 && to - from < lesser(MOST_ROWS, reach / ROWS_PART) && known[from - 1] > to + reach / 2) from--;
  uint32_t span = (known[from] - to) / ANCHORS_PART, count = lesser(MOST_ANCHORS, span);
  for (uint32_t k = 0; k < count; k++)
    fit->anchors[k] = to + k + (uint32_t)((uint64_t)(span - count) * k * k / (count * count));
  fit->from = from;
  fit->to = to;
  fit->count = count;
}

/* By Cholesky's factor, whose diagonal is kept inverted. An anchor that makes the matrix indefinite is passed over. */
INLINE void regress(Regression *fit, Band band) {
  float factor[MOST_ANCHORS][MOST_ANCHORS];
  for (uint32_t a = 0; a < fit->count; a++) {
    float pivot = 1 + RIDGE, *own = fit->coefficients[a];
    for (uint32_t row = 0; row < MOST_ROWS; row++)
      own[row] = fit->from + row < fit->to ? r_between(band, fit->from + row, fit->anchors[a]) : 0;
    for (uint32_t b = 0; b < a; b++) {
      float left = r_between(band, fit->anchors[b], fit->anchors[a]);
      for (uint32_t k = 0; k < b; k++) left -= factor[a][k] * factor[b][k];
      factor[a][b] = left *= factor[b][b];
      pivot -= left * left;
      NO_OVERLAP for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] -= left * fit->coefficients[b][row];
    }
    factor[a][a] = pivot > RIDGE / 2 ? 1 / __builtin_sqrtf(pivot) : 0;
    for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] *= factor[a][a];
  }
  for (uint32_t a = fit->count; a-- > 0;) {
    float *own = fit->coefficients[a];
    for (uint32_t b = a + 1; b < fit->count; b++)
      NO_OVERLAP for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] -= factor[b][a] * fit->coefficients[b][row];
    for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] *= factor[a][a];
  }
}

INLINE void blend(void *r, const Row *rows, uint32_t width, const Regression *fit, const uint32_t *ends,
                  Intervals near) {
  const float most = (float)(1 / unit_of(width));
  uint32_t first = fit->anchors[fit->count - 1] + 1, end = ends[fit->to - 1];
  while (first < end && nearness(near, fit->from, first) == 1) first++;
  for (uint32_t column = first; column < end; column += COLUMNS) {
    float given[MOST_ANCHORS][COLUMNS];
    for (uint32_t a = 0; a < fit->count; a++) {
      size_t at = origin_of(rows[fit->anchors[a]]) + column, count = lesser(COLUMNS, end - column);
      for (size_t k = 0; k < COLUMNS; k++) given[a][k] = 0;
      for (size_t k = 0; k < count; k++) given[a][k] = (float)value_at(r, width, at + k);
    }
    for (uint32_t row = fit->from; row < fit->to; row++) {
      if (ends[row] <= column) continue;
      Floats sums[COLUMNS / FLOATS] = {0};
      for (uint32_t a = 0; a < fit->count; a++) {
        const float coefficient = fit->coefficients[a][row - fit->from];
        UNROLL for (uint32_t k = 0; k < COLUMNS / FLOATS; k++)
          sums[k] += coefficient * (Floats)load_vector(given[a] + k * FLOATS);
      }
      float predicted[COLUMNS];
      copy_bytes(predicted, sums, sizeof predicted);
      size_t at = origin_of(rows[row]) + column, count = lesser(COLUMNS, ends[row] - column);
      NO_OVERLAP for (size_t k = 0; k < count; k++) {
        float value = predicted[k] > most ? most : predicted[k];
        value = value < -most ? -most : value;
        value += nearness(near, row, column + k) * ((float)value_at(r, width, at + k) - value);
        set_value(r, width, at + k, nearest_whole(value));
      }
    }
  }
}

/* In the upper triangle, each r keeps the share of its value that is its pair's nearness, and takes the rest from its
 * prediction. `known` has for each row the end of the r that were measured, and `ends` that of the row. */
EXPORT uint32_t predict_band(void *r, const void *rows, uint32_t width, uint32_t size, const uint32_t *known,
                             const uint32_t *ends, const float *intervals) {
  const Intervals near = intervals_of(intervals, size);
  Regression fit;
  for (uint32_t to = size; to > 0; to = fit.from) {
    place(&fit, known, to);
    if (fit.count == 0) continue;
    regress(&fit, (Band){r, rows, width});
    if (width == 1) blend(r, rows, 1, &fit, ends, near);
    else blend(r, rows, 2, &fit, ends, near);
  }
  return size;
}
