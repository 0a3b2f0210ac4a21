/* Adds up the lines of a tile that lists name. Sums widen in steps: 7 lines in nibbles, 18 such groups in bytes, a
 * block of samples in 16 bits, and then the cell's 32. */
#include "tile.h"

#define RUN_LINES (18 * GROUP_LINES)

/* For each vector of a line, the sums of nibbles 0, 1, 2 and 3 of its 16-bit elements. */
typedef struct {
  Shorts nibbles[LINE_VECTORS][4];
} WideSums;

INLINE void add_run(const uint8_t *tile, const Entry *entry, const Entry *end, WideSums *wide) {
  /* `whole` adds both nibbles of a byte at once and overflows. Taking `upper` out of it leaves the lower ones. */
  Bytes whole[LINE_VECTORS] = {{0}}, upper[LINE_VECTORS] = {{0}};
  do {
    Bytes group[LINE_VECTORS] = {{0}};
    UNROLL for (int i = 0; i < GROUP_LINES; i++) {
      const Bytes *line = (const Bytes *)(tile + (size_t)entry[i] * ENTRY_UNIT);
      UNROLL for (int v = 0; v < LINE_VECTORS; v++) group[v] += line[v];
    }
    UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
      whole[v] += group[v];
      upper[v] += shift_down(group[v], 4) & 0x0f;
    }
  } while ((entry += GROUP_LINES) < end);

  UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
    Shorts lower = (Shorts)(whole[v] - (shift_up(upper[v], 4) & 0xf0));
    wide->nibbles[v][0] += lower & 0xff;
    wide->nibbles[v][1] += (Shorts)upper[v] & 0xff;
    wide->nibbles[v][2] += lower >> 8;
    wide->nibbles[v][3] += (Shorts)upper[v] >> 8;
  }
}

INLINE void add_list(const uint8_t *tile, const Entry *entry, const Entry *end, WideSums *wide) {
  for (; entry < end; entry += lesser(RUN_LINES, end - entry)) {
    add_run(tile, entry, entry + lesser(RUN_LINES, end - entry), wide);
  }
}

/* Sets `cell` to `start`, plus the list of what was gained, less that of what was lost. */
INLINE void add_row(const uint8_t *tile, const Entry *gained, const Entry *lost, const Entry *end, const Cell *start,
                    Cell *cell) {
  WideSums wide = {{{{0}}}};
  add_list(tile, lost, end, &wide);
  UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
    UNROLL for (int nibble = 0; nibble < 4; nibble++) wide.nibbles[v][nibble] = -wide.nibbles[v][nibble];
  }
  add_list(tile, gained, lost, &wide);

  const SignedInts *before = (const SignedInts *)start->sums;
  SignedInts *sums = (SignedInts *)cell->sums;
  UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
    UNROLL for (int nibble = 0; nibble < 4; nibble++) {
      int low = 8 * v + nibble, high = low + 4;
      sums[low] = before[low] + ((SignedInts)((Ints)wide.nibbles[v][nibble] << 16) >> 16);
      sums[high] = before[high] + ((SignedInts)wide.nibbles[v][nibble] >> 16);
    }
  }
}

EXPORT uint32_t clear_cells(void *cells, uint32_t count) {
  fill_bytes(cells, 0, count * sizeof(Cell));
  return count;
}

/* Adds each row's products with the variants of one page to its cell for that page. */
EXPORT uint32_t add_lists(const uint8_t *tile, uint32_t page, const void *all_rows, uint32_t row_count,
                          const uint32_t *starts, const uint16_t *entries, void *cells) {
  const Row *rows = all_rows;
  for (uint32_t i = 0; i < row_count; i++) {
    const uint32_t *start = starts + 2 * i;
    if (start[0] == start[2] || !meets_page(&rows[i], page)) continue;
    Cell *cell = (Cell *)cells + cell_index(&rows[i], page);
    add_row(tile, entries + start[0], entries + start[1], entries + start[2], cell, cell);
  }
  return row_count;
}

/* The same where one block of one term is all there is to add. Cells need not be cleared, nor bases added afterwards. */
EXPORT uint32_t sum_lists(const uint8_t *tile, uint32_t page, const void *all_rows, uint32_t row_count,
                          const uint32_t *starts, const uint16_t *entries, void *all_cells, const uint8_t *bases) {
  static const Cell ZEROS __attribute__((aligned(CACHE_LINE)));
  const Row *rows = all_rows;
  Cell *cells = all_cells;
  for (uint32_t i = 0; i < row_count; i++) {
    if (!meets_page(&rows[i], page)) continue;
    const uint32_t *start = starts + 2 * i;
    const Cell *base = bases[i] ? cells + cell_index(&rows[i - bases[i]], page) : &ZEROS;
    add_row(tile, entries + start[0], entries + start[1], entries + start[2], base, cells + cell_index(&rows[i], page));
  }
  return row_count;
}
