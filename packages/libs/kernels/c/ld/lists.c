/* Lists the samples of rows: one entry for each bit of a view. */
#include "tile.h"

#define WORD_ENTRIES (32 * ENTRY_PER_LINE)
#define CACHE_LINE_BYTES 64

/* Appends the entries of one word, whose first sample's is `first`. It may write 64 whatever their count. */
#ifdef __AVX512F__
INLINE Entry *list_word(uint64_t word, Entry first, Entry *list) {
  /* Byte b holds b / 2 * ENTRY_PER_LINE. */
  const __m512i offsets =
      _mm512_set_epi64(0xf8f8f0f0e8e8e0e0, 0xd8d8d0d0c8c8c0c0, 0xb8b8b0b0a8a8a0a0, 0x9898909088888080,
                       0x7878707068686060, 0x5858505048484040, 0x3838303028282020, 0x1818101008080000);
  __m512i chosen = _mm512_maskz_compress_epi8(word, offsets);
  int count = __builtin_popcountll(word);
  store_vector(list, (Bytes)((Shorts)_mm512_cvtepu8_epi16(_mm512_castsi512_si256(chosen)) + first));
  if (count > 32) {
    store_vector(list + 32, (Bytes)((Shorts)_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(chosen, 1)) + first));
  }
  return list + count;
}
#else
INLINE Entry *list_word(uint64_t word, Entry first, Entry *list) {
  const uint64_t top_bit = (uint64_t)1 << 63;
  Entry *end = list + __builtin_popcountll(word);
  /* Four at a time makes for fewer mispredicted branches. The top bit keeps the count defined past the last entry. */
  do {
    UNROLL for (int i = 0; i < 4; i++) {
      list[i] = first + __builtin_ctzll(word | top_bit) / 2 * ENTRY_PER_LINE;
      word &= word - 1;
    }
  } while ((list += 4) < end);
  return end;
}
#endif

#define MAX_BLOCK_WORDS 80

/* Lists the bits of `values` that are not in `others`, which may be NULL. Returns the length, in whole groups. */
INLINE uint32_t list_variant(const uint8_t *values, const uint8_t *others, uint32_t block_bytes, Entry *list) {
  /* Many words are empty. Gathering the rest takes no branch, where skipping them would take an unpredictable one. */
  uint64_t words[MAX_BLOCK_WORDS];
  Entry firsts[MAX_BLOCK_WORDS], first = ENTRY_PER_LINE, *end = list;
  size_t count = 0;
  for (size_t at = 0; at < block_bytes; at += 8, first += WORD_ENTRIES) {
    uint64_t word = load_word(values + at) & ~(others ? load_word(others + at) : 0);
    words[count] = word;
    firsts[count] = first;
    count += word != 0;
  }
  for (size_t i = 0; i < count; i++) end = list_word(words[i], firsts[i], end);
  fill_bytes(end, 0, 8 * sizeof(Entry));
  return round_up(end - list, GROUP_LINES);
}

/* Lists the rows from `first` up to `end`, whose variants lie in the page that `values` shows. What row i has gained
 * over its base is at starts[2i], and what it has lost at starts[2i + 1]. Each list ends where the next starts. */
EXPORT uint32_t list_rows(const uint8_t *values, uint32_t block_bytes, const void *all_rows, uint32_t first,
                          uint32_t end, const uint8_t *bases, uint32_t *starts, uint16_t *entries) {
  const Row *rows = all_rows;
  for (uint32_t i = first; i < end; i++) {
    const uint8_t *own = values + slot_of(&rows[i]) * block_bytes;
    const uint8_t *base = values + slot_of(&rows[i - bases[i]]) * block_bytes;
    uint32_t *start = starts + 2 * i;
    /* The rows of a pruned set lie far apart, where the processor does not look ahead. */
    const uint8_t *next = values + slot_of(&rows[lesser(i + 1, end - 1)]) * block_bytes;
    if (next > own + block_bytes) {
      for (size_t at = 0; at < block_bytes; at += CACHE_LINE_BYTES) __builtin_prefetch(next + at);
    }
    if (bases[i] == 0) {
      start[2] = start[1] = start[0] + list_variant(own, NULL, block_bytes, entries + start[0]);
    } else {
      start[1] = start[0] + list_variant(own, base, block_bytes, entries + start[0]);
      start[2] = start[1] + list_variant(base, own, block_bytes, entries + start[1]);
    }
  }
  return starts[2 * end];
}
