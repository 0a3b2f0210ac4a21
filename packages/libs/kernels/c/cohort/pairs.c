/* Counts what pairs of samples have in common, by allele lists. Sample a has lists of the variants at which it is
 * heterozygous, homozygous for the minor allele, and missing. A tile of 512 samples b has a line of bits for each
 * variant and kind of call. Adding up the lines that a's lists name compares it with all 512, and the variants at which
 * it has two major alleles cost nothing. */
#include "cohort/pairs.h"

#include "cohort/counter.h"
#include "cohort/panel.h"

#define TILE_COLUMNS (LINE_BITS / WORD_CALLS)

/* A tile has a plane of lines for each kind of call, but that of MAJOR is turned over. Lists are padded with a last
 * line, which stays zero. */
#define NOT_MAJOR MAJOR
#define PLANE_LINES (CHUNK_VARIANTS + 1)
#define PADDING (CHUNK_VARIANTS * ENTRY_PER_LINE)

/* A sample's lists lie one after another. That of kind k runs from `ends[k - 1]` to `ends[k]`. */
typedef struct {
  uint16_t ends[CALL_KINDS];
  Entry entries[CHUNK_VARIANTS + CALL_KINDS * GROUP_LINES];
} Lists;

/* NOT_OPPOSITE counts each of the pair's MINOR calls that does not face a MAJOR one. */
enum { BOTH_HET, NOT_OPPOSITE, HET_A_ALONE, HET_B_ALONE, BOTH_MISSING, SUMS };

/* Lines are in the order of `bits_of_kind`: two runs of 32 variants take turns. */
INLINE size_t line_of(size_t variant) { return (variant & -64) + 2 * (variant & 31) + (variant >> 5 & 1); }

/* Writes four entries at a time, some of them to no purpose, as that is quicker than a branch for each. */
INLINE Entry *list_bits(uint64_t bits, uint32_t first_line, Entry *entry) {
  Entry *end = entry + __builtin_popcountll(bits);
  for (; entry < end; entry += 4) {
    UNROLL for (int i = 0; i < 4; i++) {
      entry[i] = (first_line + __builtin_ctzll(bits | (uint64_t)1 << 63)) * ENTRY_PER_LINE;
      bits &= bits - 1;
    }
  }
  return end;
}

/* Makes the lists of every sample in some columns of a chunk. */
EXPORT uint32_t list_sample_calls(const uint64_t *chunk, uint32_t columns, void *all_lists) {
  Lists *lists = all_lists;
  for (size_t column = 0; column < columns; column++, chunk += CHUNK_VARIANTS) {
    uint64_t words[CHUNK_WORDS][WORD_CALLS];
    for (size_t word = 0; word < CHUNK_WORDS; word++) transpose_square(chunk + word * WORD_CALLS, words[word]);
    for (size_t sample = 0; sample < WORD_CALLS; sample++, lists++) {
      Entry *entry = lists->entries;
      UNROLL for (int kind = HET; kind <= MISSING; kind++) {
        for (size_t word = 0; word < CHUNK_WORDS; word += 2) {
          entry = list_bits(bits_of_kind(words[word][sample], words[word + 1][sample], kind), word * WORD_CALLS, entry);
        }
        while ((entry - lists->entries) % GROUP_LINES) *entry++ = PADDING;
        lists->ends[kind] = entry - lists->entries;
      }
    }
  }
  return columns;
}

/* Returns whether any call is missing. Columns come in twos, and the last may stand in for one that is absent. */
static bool fill_tile(const uint64_t *chunk, size_t columns, Line *restrict tile) {
  const size_t run = CACHE_LINE / sizeof *chunk;
  uint64_t missing = 0;
  for (size_t first = 0; first < CHUNK_VARIANTS; first += run) {
    for (size_t column = 0; column < columns; column += 2) {
      const uint64_t *even = chunk + column * CHUNK_VARIANTS + first;
      const uint64_t *odd = column + 1 < columns ? even + CHUNK_VARIANTS : even;
      uint64_t *words = (uint64_t *)(tile + line_of(first)) + column / 2;
      UNROLL for (size_t i = 0; i < run; i++) {
        uint64_t low = (even[i] & LOW_BITS) | (odd[i] << 1 & ~LOW_BITS);
        uint64_t high = (even[i] >> 1 & LOW_BITS) | (odd[i] & ~LOW_BITS);
        words[(NOT_MAJOR * PLANE_LINES + 2 * i) * run] = low | high;
        words[(HET * PLANE_LINES + 2 * i) * run] = low & ~high;
        words[(MINOR * PLANE_LINES + 2 * i) * run] = high & ~low;
        words[(MISSING * PLANE_LINES + 2 * i) * run] = low & high;
        missing |= low & high;
      }
    }
  }
  return missing != 0;
}

/* Adds one chunk to the sums of `rows` samples with those of up to TILE_COLUMNS columns. `all_counters` and `groups`
 * are [sum][row], with `row_step` rows for each sum. */
EXPORT uint32_t add_pair_sums(const uint64_t *chunk, uint32_t columns, const void *all_lists, uint32_t rows,
                              uint32_t row_step, uint32_t digits, void *tile, void *all_counters, uint32_t *groups) {
  static const struct {
    uint8_t first_kind, last_kind, plane, sum;
  } TERMS[] = {
      {HET, HET, HET, BOTH_HET},
      {HET, MISSING, MINOR, NOT_OPPOSITE},
      {MINOR, MINOR, NOT_MAJOR, NOT_OPPOSITE},
      {MISSING, MISSING, HET, HET_B_ALONE},
      {HET, HET, MISSING, HET_A_ALONE},
      {MISSING, MISSING, MISSING, BOTH_MISSING},
  };
  bool has_missing = fill_tile(chunk, columns, tile);
  size_t lines = counter_lines(digits);
  // One term at a time keeps one plane in the cache.
  for (size_t term = 0; term < sizeof TERMS / sizeof *TERMS; term++) {
    if (TERMS[term].plane == MISSING && !has_missing) continue;
    const Line *plane = (Line *)tile + TERMS[term].plane * PLANE_LINES;
    for (size_t row = 0; row < rows; row++) {
      const Lists *lists = (const Lists *)all_lists + row;
      size_t from = lists->ends[TERMS[term].first_kind - 1], to = lists->ends[TERMS[term].last_kind];
      if (from == to) continue;
      size_t at = TERMS[term].sum * row_step + row;
      Line *counter = (Line *)all_counters + at * lines;
      for (size_t line = 0; line < 3 * LOW_DIGITS; line++) __builtin_prefetch(counter + lines + line);
      add_listed_lines(counter, groups + at, plane, lists->entries + from, lists->entries + to);
    }
  }
  return rows;
}

/* Where `take_counts` puts a sample of the tile. */
INLINE size_t place_of(size_t sample) {
  size_t column = sample / WORD_CALLS, bit = 2 * (sample % WORD_CALLS) + column % 2;
  return bit % 32 * TILE_COLUMNS + (column & -2) + bit / 32;
}

/* Clears the counters of one row, which `counters` and `groups` start at, and lists its pairs with the samples of the
 * tile from `from` up to `to`. It leaves out those below a limit that is finite. Returns how many it listed. */
EXPORT uint32_t take_pairs(void *counters, uint32_t *groups, uint32_t row_step, uint32_t digits, const void *all_totals,
                           uint32_t variants, uint32_t a, uint32_t tile_start, uint32_t from, uint32_t to,
                           double min_kinship, double min_ibs, void *pairs) {
  Line counts[SUMS][32];
  for (size_t sum = 0; sum < SUMS; sum++) {
    take_counts((Line *)counters + sum * row_step * counter_lines(digits), groups + sum * row_step, counts[sum]);
  }
  const Totals *totals = all_totals;
  bool any_kinship = __builtin_isinf(min_kinship), any_ibs = __builtin_isinf(min_ibs);
  Pair *pair = pairs;
  for (uint32_t b = from; b < to; b++) {
    const uint32_t *sums = (uint32_t *)counts + place_of(b - tile_start);
    *pair = (Pair){
        .b = b,
        .shared = variants - totals[a].missing - totals[b].missing + sums[BOTH_MISSING * LINE_BITS],
        .both_het = sums[BOTH_HET * LINE_BITS],
        .opposite = totals[a].minor + totals[b].minor - sums[NOT_OPPOSITE * LINE_BITS],
        .het_a = totals[a].het - sums[HET_A_ALONE * LINE_BITS],
        .het_b = totals[b].het - sums[HET_B_ALONE * LINE_BITS],
    };
    if ((any_kinship || kinship_of(pair) >= min_kinship) && (any_ibs || ibs_of(pair) >= min_ibs)) pair++;
  }
  return pair - (Pair *)pairs;
}
