/* Drops a few samples from rows of two-bit calls, by copying the runs between them a word at a time. */
#include "kernel.h"

/* A word holds these after a shift of up to 6 bits. */
#define STEP_CALLS 28

/* The bytes from `at` on, as far as there are any. */
INLINE uint64_t load_up_to(const uint8_t *at, const uint8_t *end) {
  if (end - at >= (ptrdiff_t)sizeof(uint64_t)) return load_word(at);
  uint64_t word = 0;
  for (int shift = 0; at < end; shift += 8) word |= (uint64_t)*at++ << shift;
  return word;
}

/* `runs` has the first sample and the end of each. Up to a word past the last row of `to` is overwritten. */
EXPORT uint32_t keep_sample_runs(const uint8_t *from, uint32_t rows, uint32_t row_bytes, const uint32_t *runs,
                                 uint32_t run_count, uint8_t *restrict to) {
  const uint8_t *end = from + (size_t)rows * row_bytes;
  for (uint32_t row = 0; row < rows; row++, from += row_bytes) {
    /* What has been written of the byte at `to`. */
    uint64_t open = 0;
    uint32_t open_bits = 0;
    for (size_t run = 0; run < run_count; run++) {
      for (uint32_t sample = runs[2 * run], stop = runs[2 * run + 1]; sample < stop; sample += STEP_CALLS) {
        uint32_t bits = 2 * lesser(STEP_CALLS, stop - sample);
        uint64_t calls = load_up_to(from + sample / 4, end) >> 2 * (sample % 4) & (((uint64_t)1 << bits) - 1);
        open |= calls << open_bits;
        store_word(to, open);
        open_bits += bits;
        to += open_bits / 8;
        open >>= open_bits / 8 * 8;
        open_bits %= 8;
      }
    }
    to += open_bits > 0;
  }
  return rows;
}
