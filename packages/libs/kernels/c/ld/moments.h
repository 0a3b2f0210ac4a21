/* From the sums in cells to what r is made of. */
#pragma once

#include "haplotypes.h"
#include "page.h"

/* The sums of a pass over samples, for a row x and a partner y. src/ld/terms.ts says how each is made. */
typedef enum {
  PRODUCT,
  X_WHERE_Y_MISSING,
  Y_WHERE_X_MISSING,
  BOTH_MISSING,
  X_HOMOZYGOUS_Y_MISSING,
  Y_HOMOZYGOUS_X_MISSING,
  BOTH_HETEROZYGOUS,
  BOTH_PHASED,
  SAME_HAPLOTYPE,
  SUM_COUNT
} Sum;

typedef enum { EXACT, MEAN_FILLED, HAPLOTYPE } Estimator;

#define ABSENT (-1)

/* Filled from a Float64Array. */
typedef struct {
  double samples, estimator, min_n, min_r2;
  double first_cell[SUM_COUNT]; /* of each sum, or ABSENT for one that is 0 throughout */
} Settings;

/* One row and one page. */
typedef struct {
  const Settings *settings;
  const Totals *x, *y;
  uint32_t x_slot;
  uint32_t first, end; /* the slots of the row's partners */
  const int32_t *sums[SUM_COUNT];
} Stretch;

/* r = covariance / sqrt(variances). A pair without r has variances of 0. */
typedef struct {
  double covariance[PAGE_VARIANTS];
  double variances[PAGE_VARIANTS];
  int32_t n[PAGE_VARIANTS];
} Moments;

Stretch stretch_of(const Settings *settings, const Totals *totals, const Cell *cells, const Row *row, uint32_t page);

/* Whether no call of the pass is missing. */
bool is_complete(const Settings *settings);

/* A pair that cannot reach `min_r2` may be left without r. */
void find_moments(const Stretch *stretch, Moments *moments);

TwoLoci two_loci(const Stretch *stretch, uint32_t slot);
