/* The main track of a .pgen record, and the phase of its heterozygotes. */
#include "pgen/tracks.h"

/* Eight bits become the low bits of eight pairs. */
INLINE uint16_t spread_bits(uint16_t bits) {
  bits = (bits | bits << 4) & 0x0f0f;
  bits = (bits | bits << 2) & 0x3333;
  return (bits | bits << 1) & 0x5555;
}

static bool read_one_bit(Cursor *cursor, uint8_t *restrict row) {
  const uint8_t *restrict track = take(cursor, 1 + divide_up(cursor->samples, 8));
  if (!track) return false;
  uint32_t lower = track[0] / 4, higher = lower + track[0] % 4;
  if (higher == lower || higher > 3) return false;
  uint16_t clear = call_of_category(lower) * 0x5555, change = call_of_category(lower) ^ call_of_category(higher);
  size_t bytes = divide_up(cursor->samples, 4);
  for (size_t at = 0; at < bytes / 2; at++) {
    uint16_t eight = clear ^ spread_bits(track[1 + at]) * change;
    copy_bytes(row + 2 * at, &eight, 2);
  }
  if (bytes % 2) row[bytes - 1] = clear ^ spread_bits(track[1 + bytes / 2]) * change;
  return true;
}

static bool read_plain(Cursor *cursor, uint32_t type, uint8_t *restrict row) {
  size_t bytes = divide_up(cursor->samples, 4);
  const uint8_t *restrict track = take(cursor, bytes);
  if (!track) return false;
  if (type & BED_ROW) copy_bytes(row, track, bytes);
  else for (size_t at = 0; at < bytes; at++) row[at] = calls_of_categories(track[at]);
  return true;
}

bool read_pgen_calls(Cursor *cursor, uint32_t type, const uint8_t *base, uint8_t *row) {
  uint32_t samples = cursor->samples, form = type & MAIN_TRACK;
  size_t bytes = divide_up(samples, 4);
  if (form == PLAIN) {
    if (!read_plain(cursor, type, row)) return false;
  } else {
    if (form == SPARSE + 1 || (form == ONE_BIT && !read_one_bit(cursor, row))) return false;
    if (form >= SPARSE) fill_bytes(row, call_of_category(form - SPARSE) * 0x55, bytes);
    if (form == LIKE_BASE || form == LIKE_INVERTED_BASE) copy_bytes(row, base, bytes);
    if (read_list(cursor, row, NULL) == DAMAGED) return false;
    if (form == LIKE_INVERTED_BASE) for (size_t at = 0; at < bytes; at++) row[at] = inverted_calls(row[at]);
  }
  if (samples % 4) row[bytes - 1] &= (1 << 2 * (samples % 4)) - 1;
  return true;
}

INLINE uint64_t hets_of(const uint8_t *row, const Split *split, uint32_t samples, uint32_t word) {
  return split ? row_word(split->hets, samples, word) : pairs_equal_to(row_word(row, samples, word), HET);
}

bool read_pgen_phase(Cursor *cursor, const uint8_t *row, const Split *split, uint8_t *phase) {
  uint32_t samples = cursor->samples, words = divide_up(samples, CALL_WORD), all_hets = 0;
  for (uint32_t word = 0; word < words; word++) all_hets += count_ones(hets_of(row, split, samples, word));
  const uint8_t *flags = take_bits(cursor, 1 + all_hets);
  if (!flags) return false;
  // The first bit says whether the rest flag the phased calls, or are already their orders.
  bool is_partial = flags[0] & 1;
  const uint8_t *swaps = is_partial ? take_bits(cursor, count_bits(flags, 1 + all_hets) - 1) : flags;
  if (!swaps) return false;

  for (uint32_t word = 0, flag = 1, swap = !is_partial; phase && word < words; word++) {
    uint64_t phased = hets_of(row, split, samples, word);
    if (is_partial) {
      uint32_t hets = count_ones(phased);
      phased = scatter_bits(bits_at(flags, flag, CALL_WORD), phased);
      flag += hets;
    }
    uint64_t is_first = scatter_bits(bits_at(swaps, swap, CALL_WORD), phased);
    swap += count_ones(phased);
    if (split) {
      is_first ^= row_word(split->lower, samples, word);
      phased &= pairs_equal_to(row_word(row, samples, word), HET);
    }
    set_row_word(phase, samples, word, phased << 1 | (phased & ~is_first));
  }
  return true;
}
