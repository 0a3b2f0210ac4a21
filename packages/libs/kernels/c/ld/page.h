/* The shapes that the LD kernels share. src/ld/page.ts and src/ld/pass.ts mirror them.
 *
 * A page holds 128 consecutive variants. Samples are cut into blocks, so that one block of a page fits the cache:
 *
 *     | Totals | block 0: variant 0, 1, ... 127 | block 1: variant 0, 1, ... 127 | ... | the same again for phase |
 *
 * A variant takes `block_bytes` of each block, a multiple of 128, with two bits a sample and zeros after the last:
 *
 *     calls   00  no minor allele    01  one    11  two    10  missing
 *     phase   00  unknown            10  minor allele on the first haplotype    11  on the second
 */
#pragma once

#include "kernel.h"

#define PAGE_VARIANTS 128
#define SAMPLES_PER_BYTE 4

/* The lower bit of every sample. */
#define LOW_BITS 0x5555555555555555u

/* Of minor-allele counts, over the called samples. Whole numbers, held as doubles because they are used as such. */
typedef struct {
  double sum[PAGE_VARIANTS];
  double squares[PAGE_VARIANTS];
  double missing[PAGE_VARIANTS];
  double sign[PAGE_VARIANTS];   /* 1 where a1 is the minor allele, else -1 */
  double spread[PAGE_VARIANTS]; /* called * squares - sum * sum */
  /* For ruling pairs out quickly. The second is the root of the spread, and infinite where that is 0. */
  float rough_sum[PAGE_VARIANTS];
  float rough_deviation[PAGE_VARIANTS];
  /* Over the whole page. They tell which sums a pass needs, and which kernel is best for each. */
  double all_sum, all_squares, all_missing;
  double all_phased; /* heterozygotes of known phase */
  double padding[4];
} Totals;

/* One variant and its partners. Variants are numbered from the start of the first page of the pass. */
typedef struct {
  uint32_t variant;
  uint32_t from, to;   /* the partners, without `to` */
  uint32_t first_cell; /* a row has a cell for each page that holds partners */
} Row;

/* A sum over samples for one row and each variant of one page. */
typedef struct {
  int32_t sums[PAGE_VARIANTS];
} Cell;

INLINE size_t slot_of(const Row *row) { return row->variant % PAGE_VARIANTS; }

INLINE bool meets_page(const Row *row, uint32_t page) {
  return row->from < row->to && row->from / PAGE_VARIANTS <= page && page <= (row->to - 1) / PAGE_VARIANTS;
}

INLINE uint32_t cell_index(const Row *row, uint32_t page) { return row->first_cell + page - row->from / PAGE_VARIANTS; }

/* The row's partners in a page that it meets are the slots from first_slot up to end_slot. */
INLINE uint32_t first_slot(const Row *row, uint32_t page) {
  return greater(row->from, page * PAGE_VARIANTS) - page * PAGE_VARIANTS;
}

INLINE uint32_t end_slot(const Row *row, uint32_t page) {
  return lesser(row->to - page * PAGE_VARIANTS, PAGE_VARIANTS);
}
