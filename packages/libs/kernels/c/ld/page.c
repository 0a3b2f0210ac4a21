/* Counts the calls of .bed variants, and recodes them into a page. */
#include "page.h"

#define SAMPLES_PER_WORD 32

typedef struct {
  uint32_t samples, block_words, blocks;
} Shape;

/* The word that holds the last samples, without reading past them, and with zeros after them. */
static uint64_t load_last_word(const uint8_t *bytes, uint32_t samples) {
  uint64_t word = 0;
  uint32_t first_byte = samples / SAMPLES_PER_WORD * sizeof word;
  for (uint32_t at = first_byte; at < divide_up(samples, SAMPLES_PER_BYTE); at++) {
    word |= (uint64_t)bytes[at] << 8 * (at - first_byte);
  }
  return word;
}

INLINE uint64_t last_word_mask(uint32_t samples) { return ((uint64_t)1 << 2 * (samples % SAMPLES_PER_WORD)) - 1; }

typedef struct {
  uint64_t low, high, both;
} BitCounts;

INLINE void count_word(BitCounts *counts, uint64_t word) {
  counts->low += __builtin_popcountll(word & LOW_BITS);
  counts->high += __builtin_popcountll(word & ~LOW_BITS);
  counts->both += __builtin_popcountll(word & word >> 1 & LOW_BITS);
}

static BitCounts count_bits(const uint8_t *bytes, uint32_t samples) {
  BitCounts counts = {0, 0, 0};
  for (size_t word = 0; word < samples / SAMPLES_PER_WORD; word++) count_word(&counts, load_word(bytes + 8 * word));
  count_word(&counts, load_last_word(bytes, samples) & last_word_mask(samples));
  return counts;
}

/* In a .bed, 00 is two copies of a1, 10 one, 11 none, and 01 missing. Returns whether a1 is the minor allele. */
static bool total_calls(const uint8_t *calls, uint32_t samples, Totals *totals, uint32_t slot) {
  BitCounts bits = count_bits(calls, samples);
  double missing = bits.low - bits.both, heterozygous = bits.high - bits.both, only_a2 = bits.both;
  double only_a1 = samples - missing - heterozygous - only_a2;
  bool a1_is_minor = only_a1 <= only_a2;
  double only_minor = a1_is_minor ? only_a1 : only_a2;
  double sum = heterozygous + 2 * only_minor, squares = heterozygous + 4 * only_minor;
  double spread = (samples - missing) * squares - sum * sum;

  totals->sum[slot] = sum;
  totals->squares[slot] = squares;
  totals->missing[slot] = missing;
  totals->sign[slot] = a1_is_minor ? 1 : -1;
  totals->spread[slot] = spread;
  totals->rough_sum[slot] = sum;
  totals->rough_deviation[slot] = spread > 0 ? __builtin_sqrt(spread) : __builtin_inf();
  totals->all_sum += sum;
  totals->all_squares += squares;
  totals->all_missing += missing;
  return a1_is_minor;
}

typedef enum { INVERT, SWAP_BITS, KEEP, SWAP_HAPLOTYPES } Recoding;

INLINE uint64_t recode(uint64_t word, Recoding recoding) {
  switch (recoding) {
    case INVERT: return ~word;
    case SWAP_BITS: return (word >> 1 & LOW_BITS) | (word & LOW_BITS) << 1;
    case SWAP_HAPLOTYPES: return word ^ (word >> 1 & LOW_BITS);
    default: return word;
  }
}

/* Spreads one variant over the blocks. `to` is its place in the first. */
INLINE void store_variant(const uint8_t *from, Shape shape, Recoding recoding, uint64_t *to) {
  uint32_t whole_words = shape.samples / SAMPLES_PER_WORD;
  uint64_t last = recode(load_last_word(from, shape.samples), recoding) & last_word_mask(shape.samples);
  for (uint32_t block = 0; block < shape.blocks; block++, to += PAGE_VARIANTS * shape.block_words) {
    size_t first = block * shape.block_words;
    size_t words = lesser(shape.block_words, whole_words - first);
    for (size_t word = 0; word < words; word++) to[word] = recode(load_word(from + 8 * (first + word)), recoding);
    for (size_t word = words; word < shape.block_words; word++) to[word] = word == words ? last : 0;
  }
}

static Shape shape_of(uint32_t samples, uint32_t block_bytes) {
  return (Shape){samples, block_bytes / 8, divide_up(samples, block_bytes * SAMPLES_PER_BYTE)};
}

/* Puts `count` variants into the slots from `first`. `blocks` is where the page's calls start. */
EXPORT uint32_t store_calls(const uint8_t *calls, uint32_t first, uint32_t count, uint32_t samples,
                            uint32_t block_bytes, void *totals, uint64_t *blocks) {
  Shape shape = shape_of(samples, block_bytes);
  for (uint32_t slot = first; slot < first + count; slot++, calls += divide_up(samples, SAMPLES_PER_BYTE)) {
    uint64_t *to = blocks + slot * shape.block_words;
    if (total_calls(calls, samples, totals, slot)) store_variant(calls, shape, INVERT, to);
    else store_variant(calls, shape, SWAP_BITS, to);
  }
  return count;
}

/* The same for phase, after the calls. It comes with the codes of a page, but for a1 instead of the minor allele. */
EXPORT uint32_t store_phase(const uint8_t *phase, uint32_t first, uint32_t count, uint32_t samples,
                            uint32_t block_bytes, void *page_totals, uint64_t *blocks) {
  Shape shape = shape_of(samples, block_bytes);
  Totals *totals = page_totals;
  for (uint32_t slot = first; slot < first + count; slot++, phase += divide_up(samples, SAMPLES_PER_BYTE)) {
    uint64_t *to = blocks + slot * shape.block_words;
    totals->all_phased += count_bits(phase, samples).high;
    if (totals->sign[slot] > 0) store_variant(phase, shape, KEEP, to);
    else store_variant(phase, shape, SWAP_HAPLOTYPES, to);
  }
  return count;
}
