/* What missing dosages take from the sums of a pair. They are few, so they are visited one by one. */
#include "dosage/tile.h"

/* Lists the places of the set bits, and returns their number. */
static size_t list_gaps(const uint64_t *gaps, uint32_t count, uint16_t *places) {
  size_t length = 0;
  for (size_t word = 0; word < count / WORD_SAMPLES; word++) {
    for (uint64_t bits = gaps[word]; bits; bits &= bits - 1) places[length++] = word * WORD_SAMPLES + __builtin_ctzll(bits);
  }
  return length;
}

INLINE void add_loss(const int16_t *values, const uint16_t *places, size_t length, Loss *loss) {
  int64_t sum = 0, squares = 0;
  for (size_t at = 0; at < length; at++) {
    int64_t value = values[places[at]];
    sum += value;
    squares += value * value;
  }
  loss->sum += sum;
  loss->squares += squares;
}

INLINE uint32_t count_common(const uint64_t *a, const uint64_t *b, uint32_t count) {
  uint32_t common = 0;
  for (size_t word = 0; word < count / WORD_SAMPLES; word++) common += __builtin_popcountll(a[word] & b[word]);
  return common;
}

/* Takes the gaps of each x from its partners, or else those of each y. */
INLINE void add_side(const Tile *tile, uint32_t first, uint32_t count, bool is_x, Sums *sums) {
  uint32_t samples = tile->samples;
  uint16_t places[BLOCK_SAMPLES];
  for (size_t own = 0; own < TILE_SIDE; own++) {
    const uint8_t *record = record_at(is_x ? tile->x_page : tile->y_page, own, samples);
    if (totals_of(record)->called == samples) continue;
    const uint64_t *gaps = gaps_of(record, samples) + first / WORD_SAMPLES;
    size_t length = list_gaps(gaps, count, places);
    for (size_t other = 0; length > 0 && other < TILE_SIDE; other++) {
      size_t cell = is_x ? own * TILE_SIDE + other : other * TILE_SIDE + own;
      if (!tile->wanted[cell]) continue;
      const uint8_t *partner = record_at(is_x ? tile->y_page : tile->x_page, other, samples);
      add_loss(values_of(partner) + first, places, length, is_x ? &sums->y_loss[cell] : &sums->x_loss[cell]);
      if (is_x) sums->both_missing[cell] += count_common(gaps, gaps_of(partner, samples) + first / WORD_SAMPLES, count);
    }
  }
}

void add_dosage_gaps(const Tile *tile, uint32_t first, uint32_t count, Sums *sums) {
  add_side(tile, first, count, true, sums);
  add_side(tile, first, count, false, sums);
}
