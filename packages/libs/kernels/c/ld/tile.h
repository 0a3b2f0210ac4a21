/* The allele-list kernel. One side of a product is a tile: a block of a page turned on its side, with a line of 64
 * bytes for each sample and a nibble for each variant. The other side is a list that names each sample as often as
 * its value says. Adding up the lines that a list names gives its product with all 128 variants, at a cost that falls
 * with the allele's frequency.
 *
 *     list   3 3 8 21 ...            line  0   0 0 0 0 0 ...       always zero: lists are padded with it
 *                                    line  3   2 0 1 0 0 ...
 *                                    line  8   1 0 0 0 2 ...
 *                                    line 21   0 1 0 0 1 ...
 *                                    sums      5 1 2 0 3 ...
 *
 * Within each vector of a line, with L 32-bit elements, variant k * L + l is nibble k of element l. Masks and shifts
 * alone then widen the sums into their right order.
 */
#pragma once

#include "vector.h"
#include "page.h"

#define LINE_BYTES (PAGE_VARIANTS / 2)
#define LINE_VECTORS (LINE_BYTES / VECTOR_BYTES)
#define VECTOR_INTS (VECTOR_BYTES / 4)
#define VECTOR_VARIANTS (VECTOR_BYTES * 2)

/* Seven values of at most 2 add up within a nibble. Lists come in whole groups. */
#define GROUP_LINES 7

/* A list's entry is the offset of a line in units of 8 bytes, which x86 scales for free. */
typedef uint16_t Entry;
#define ENTRY_UNIT 8
#define ENTRY_PER_LINE (LINE_BYTES / ENTRY_UNIT)
