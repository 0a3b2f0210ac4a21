/* Far r, predicted from the variants in between. LD along a chromosome is nearly a Markov chain: a variant, regressed
 * on some anchors just after it, has with any later variant the r that those anchors have. */
#include "prs/band.h"

#define MOST_ANCHORS 192
/* So many rows share their anchors. */
#define MOST_ROWS 32
#define ROWS_PART 8
/* So many sums are worked out side by side. It divides MOST_ANCHORS, and is MOST_ROWS. */
#define COLUMNS 32

typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
#define FLOATS (VECTOR_BYTES / 4)

/* Anchors number up to `most`, and lie in this first `share` of what all of their rows reach. */
typedef struct {
  uint32_t most;
  float share, ridge;
} Anchoring;

typedef struct {
  uint32_t from, to; /* the rows */
  uint32_t count, anchors[MOST_ANCHORS];
  float coefficients[MOST_ANCHORS][MOST_ROWS];
} Regression;

/* Adds `count` runs of COLUMNS values to `to`, each times its factor. The steps lead from one to the next. */
INLINE void add_runs(float *to, const float *runs, size_t run_step, const float *factors, size_t factor_step,
                     uint32_t count) {
  Floats sums[COLUMNS / FLOATS];
  UNROLL for (uint32_t k = 0; k < COLUMNS / FLOATS; k++) sums[k] = (Floats)load_vector(to + k * FLOATS);
  for (uint32_t at = 0; at < count; at++, runs += run_step, factors += factor_step)
    UNROLL for (uint32_t k = 0; k < COLUMNS / FLOATS; k++) sums[k] += *factors * (Floats)load_vector(runs + k * FLOATS);
  UNROLL for (uint32_t k = 0; k < COLUMNS / FLOATS; k++) store_vector(to + k * FLOATS, (Bytes)sums[k]);
}

/* The rows that end at `to`, and their anchors, which thin out with distance. */
INLINE void place(Regression *fit, const uint32_t *known, uint32_t to, Anchoring plan) {
  uint32_t reach = known[to - 1] - to, from = to - 1;
  while (from > 0 && to - from < lesser(MOST_ROWS, reach / ROWS_PART) && known[from - 1] > to + reach / 2) from--;
  uint32_t span = (uint32_t)((known[from] - to) * plan.share), count = lesser(plan.most, span);
  for (uint32_t k = 0; k < count; k++)
    fit->anchors[k] = to + k + (uint32_t)((uint64_t)(span - count) * k * k / (count * count));
  fit->from = from;
  fit->to = to;
  fit->count = count;
}

/* By Cholesky's upper factor, with its diagonal inverted. An anchor that makes the matrix indefinite is passed over. */
INLINE void regress(Regression *fit, Band band, float ridge) {
  float factor[MOST_ANCHORS][MOST_ANCHORS] __attribute__((aligned(CACHE_LINE))), negated[MOST_ANCHORS];
  const uint32_t count = fit->count, padded = round_up(count, COLUMNS);
  for (uint32_t a = 0; a < count; a++) {
    const uint32_t first = a - a % COLUMNS, anchor = fit->anchors[a];
    float *own = fit->coefficients[a], *line = factor[a];
    for (uint32_t row = 0; row < MOST_ROWS; row++)
      own[row] = fit->from + row < fit->to ? r_between(band, fit->from + row, anchor) : 0;
    for (uint32_t b = first; b < padded; b++) line[b] = 0;
    for (uint32_t b = a + 1; b < count; b++) line[b] = r_between(band, anchor, fit->anchors[b]);
    line[a] = 1 + ridge;
    for (uint32_t b = 0; b < a; b++) negated[b] = -factor[b][a];
    for (uint32_t b = first; b < padded; b += COLUMNS) add_runs(line + b, factor[0] + b, MOST_ANCHORS, negated, 1, a);
    add_runs(own, fit->coefficients[0], MOST_ROWS, negated, 1, a);
    const float inverse = line[a] > ridge / 2 ? 1 / __builtin_sqrtf(line[a]) : 0;
    for (uint32_t b = a; b < padded; b++) line[b] *= inverse;
    for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] *= inverse;
    line[a] = inverse;
  }
  for (uint32_t a = count; a-- > 0;) {
    float *own = fit->coefficients[a];
    for (uint32_t b = a + 1; b < count; b++) negated[b] = -factor[a][b];
    add_runs(own, own + MOST_ROWS, MOST_ROWS, negated + a + 1, 1, count - a - 1);
    for (uint32_t row = 0; row < MOST_ROWS; row++) own[row] *= factor[a][a];
  }
}

INLINE void blend(void *r, const Row *rows, uint32_t width, const Regression *fit, const uint32_t *ends,
                  Intervals near) {
  const float most = (float)(1 / unit_of(width));
  uint32_t first = fit->anchors[fit->count - 1] + 1, end = ends[fit->to - 1];
  while (first < end && nearness(near, fit->from, first) == 1) first++;
  for (uint32_t column = first; column < end; column += COLUMNS) {
    float given[MOST_ANCHORS][COLUMNS] __attribute__((aligned(CACHE_LINE)));
    for (uint32_t a = 0; a < fit->count; a++) {
      size_t at = origin_of(rows[fit->anchors[a]]) + column, count = lesser(COLUMNS, end - column);
      for (size_t k = 0; k < COLUMNS; k++) given[a][k] = 0;
      for (size_t k = 0; k < count; k++) given[a][k] = (float)value_at(r, width, at + k);
    }
    for (uint32_t row = fit->from; row < fit->to; row++) {
      if (ends[row] <= column) continue;
      float predicted[COLUMNS] = {0};
      add_runs(predicted, given[0], COLUMNS, fit->coefficients[0] + row - fit->from, MOST_ROWS, fit->count);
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
                             const uint32_t *ends, const float *intervals, uint32_t anchors, float share, float ridge) {
  const Anchoring plan = {lesser(anchors, MOST_ANCHORS), share, ridge};
  const Intervals near = intervals_of(intervals, size);
  Regression fit;
  for (uint32_t to = size; to > 0; to = fit.from) {
    place(&fit, known, to, plan);
    if (fit.count == 0) continue;
    regress(&fit, (Band){r, rows, width}, plan.ridge);
    if (width == 1) blend(r, rows, 1, &fit, ends, near);
    else blend(r, rows, 2, &fit, ends, near);
  }
  return size;
}
