/* A tile pairs each variant x of one page with each variant y of another. Its cells are in rows, one for each x. */
#pragma once

#include "dosage/record.h"

#define TILE_SIDE 64
#define TILE_CELLS (TILE_SIDE * TILE_SIDE)
/* Samples are taken in blocks, so that a page's part stays in the second cache and two rows' in the first. */
#define BLOCK_SAMPLES (8 * SAMPLE_UNIT)

typedef struct {
  const uint8_t *x_page, *y_page;
  /* For each cell, 0 if its result is of no use. */
  const uint8_t *wanted;
  uint32_t samples;
} Tile;

/* What a variant's totals lose over the samples that its partner lacks. */
typedef struct {
  int64_t sum, squares;
} Loss;

/* Sums are exact, so their order does not matter, and every target gives the same. */
typedef struct {
  int64_t products[TILE_CELLS];
  int64_t both_missing[TILE_CELLS];
  Loss x_loss[TILE_CELLS], y_loss[TILE_CELLS];
} Sums;

INLINE const uint8_t *record_at(const uint8_t *page, size_t slot, uint32_t samples) {
  return page + slot * record_bytes(samples);
}

/* Each adds the block of `count` samples that starts at `first`. Both are multiples of SAMPLE_UNIT. */
void add_dosage_products(const Tile *tile, uint32_t first, uint32_t count, Sums *sums);
void add_dosage_gaps(const Tile *tile, uint32_t first, uint32_t count, Sums *sums);
