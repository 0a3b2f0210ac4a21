/* Neighbouring variants are often alike, which is what LD means. So a row need not list all its alleles: it can list
 * how it differs from a base, one of the rows just above it, and add that row's sums afterwards.
 *
 *     base    0 1 2 0 1 1 0
 *     row     0 1 2 1 1 0 0        gained: sample 3        lost: sample 5
 *
 * The sums are whole numbers, so the choice of bases changes the time and nothing else.
 */
#include "vector.h"
#include "page.h"

#define ROWS_TO_TRY 32
/* What a second list and adding the base's cells cost, in entries. */
#define BASE_COST 16

/* Bases are first compared on this many bytes, the least that a block has. */
#define TRIAL_BYTES 128

#ifdef __AVX512F__
/* Here a trial costs less than a branch that is guessed wrong. */
#define SKIPS_TRIALS false

INLINE uint32_t count_differences(const uint8_t *x, const uint8_t *y, size_t bytes) {
  __m512i counts = _mm512_setzero_si512();
  for (size_t at = 0; at < bytes; at += VECTOR_BYTES) {
    counts += _mm512_popcnt_epi64((__m512i)(load_vector(x + at) ^ load_vector(y + at)));
  }
  return _mm512_reduce_add_epi64(counts);
}
#else
#define SKIPS_TRIALS true

INLINE uint32_t count_differences(const uint8_t *x, const uint8_t *y, size_t bytes) {
  uint64_t count = 0;
  for (size_t from = 0; from < bytes; from += TRIAL_BYTES) {
    UNROLL for (size_t at = 0; at < TRIAL_BYTES; at += 8) {
      count += __builtin_popcountll(load_word(x + from + at) ^ load_word(y + from + at));
    }
  }
  return count;
}
#endif

static uint32_t count_entries(const uint8_t *x, size_t bytes) {
  uint64_t count = 0;
  for (size_t at = 0; at < bytes; at += 8) count += __builtin_popcountll(load_word(x + at));
  return count;
}

/* Whether a base has a cell for each of the row's. */
INLINE bool covers(const Row *base, const Row *row) {
  return meets_page(base, row->from / PAGE_VARIANTS) && meets_page(base, (row->to - 1) / PAGE_VARIANTS);
}

/* Chooses bases for the rows from `first` up to `end`, whose variants lie in the page that `values` shows. A base is
 * given as the number of rows up, or 0 for none. Returns the entries that this block's lists will have. */
EXPORT uint32_t choose_bases(const uint8_t *values, uint32_t block_bytes, const void *all_rows, uint32_t first,
                             uint32_t end, uint8_t *bases) {
  const Row *rows = all_rows;
  int32_t trial_entries[PAGE_VARIANTS];
  uint32_t total = 0;
  for (uint32_t i = first; i < end; i++) {
    const uint8_t *own = values + slot_of(&rows[i]) * block_bytes;
    int32_t own_trial = trial_entries[slot_of(&rows[i])] = count_entries(own, TRIAL_BYTES), least = own_trial;
    uint32_t entries = count_entries(own, block_bytes), best = 0;
    for (uint32_t up = 1; entries > BASE_COST && up <= lesser(ROWS_TO_TRY, i - first); up++) {
      const Row *base = &rows[i - up];
      /* Rows differ by at least the difference of their sizes, which rules most out unseen. */
      if (SKIPS_TRIALS && __builtin_abs(own_trial - trial_entries[slot_of(base)]) >= least) continue;
      if (!covers(base, &rows[i])) continue;
      int32_t differences = count_differences(own, values + slot_of(base) * block_bytes, TRIAL_BYTES);
      best = differences < least ? up : best;
      least = differences < least ? differences : least;
    }
    const uint8_t *base = values + slot_of(&rows[i - best]) * block_bytes;
    uint32_t cost = best ? count_differences(own, base, block_bytes) + BASE_COST : entries;
    bases[i] = cost < entries ? best : 0;
    total += lesser(cost, entries);
  }
  return total;
}

/* Completes the cells of rows that were listed against bases. A base lies above its row, so it is complete by then. */
EXPORT uint32_t add_bases(const void *all_rows, uint32_t row_count, const uint8_t *bases, void *all_cells) {
  const Row *rows = all_rows;
  Cell *cells = all_cells;
  for (uint32_t i = 0; i < row_count; i++) {
    if (bases[i] == 0) continue;
    for (uint32_t page = rows[i].from / PAGE_VARIANTS; meets_page(&rows[i], page); page++) {
      int32_t *restrict sums = cells[cell_index(&rows[i], page)].sums;
      const int32_t *restrict base = cells[cell_index(&rows[i - bases[i]], page)].sums;
      NO_OVERLAP for (size_t slot = 0; slot < PAGE_VARIANTS; slot++) sums[slot] += base[slot];
    }
  }
  return row_count;
}
