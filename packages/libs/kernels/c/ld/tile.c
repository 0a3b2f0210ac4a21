/* Turns a block of a page on its side. */
#include "tile.h"

/* Transposes 16 x 16 bytes in each lane. */
INLINE void transpose(Bytes vectors[LANE_BYTES]) {
  UNROLL for (int round = 0; round < 4; round++) {
    Bytes zipped[LANE_BYTES];
    UNROLL for (int i = 0; i < LANE_BYTES / 2; i++) {
      zipped[2 * i] = zip_low(vectors[i], vectors[i + LANE_BYTES / 2]);
      zipped[2 * i + 1] = zip_high(vectors[i], vectors[i + LANE_BYTES / 2]);
    }
    UNROLL for (int i = 0; i < LANE_BYTES; i++) vectors[i] = zipped[i];
  }
}

/* Merges the two variants, x and y, that share a byte of the tile, and keeps two of each byte's four samples:
 *
 *     x3 x2 x1 x0,  y3 y2 y1 y0     ->     y1 y0 x1 x0     or, for the upper half,     y3 y2 x3 x2
 */
INLINE Bytes merge(Bytes x, Bytes y, bool upper_half) {
  Bytes unary = upper_half ? (shift_down(x, 4) & 0x0f) | (y & 0xf0) : (x & 0x0f) | (shift_up(y, 4) & 0xf0);
  return unary - (shift_down(unary, 1) & 0x55);
}

/* Fills one vector of the lines of half of 64 samples. */
INLINE void fill_lines(const uint8_t *values, size_t block_bytes, bool upper_half, uint8_t *lines) {
  Bytes vectors[LANE_BYTES];
  UNROLL for (int byte = 0; byte < LANE_BYTES; byte++) {
    const uint8_t *x = values + (2 * (byte % 4) * VECTOR_INTS + byte / 4) * block_bytes;
    const uint8_t *y = x + VECTOR_INTS * block_bytes;
    vectors[byte] = merge(load_lanes(x, 4 * block_bytes), load_lanes(y, 4 * block_bytes), upper_half);
  }
  transpose(vectors);
  UNROLL for (int byte = 0; byte < LANE_BYTES; byte++) {
    uint8_t *line = lines + (SAMPLES_PER_BYTE * byte + 2 * upper_half) * LINE_BYTES;
    store_vector(line, vectors[byte] & 0x33);
    store_vector(line + LINE_BYTES, shift_down(vectors[byte], 2) & 0x33);
  }
}

/* Sample s gets line s + 1. Line 0 is left as it is. */
EXPORT uint32_t fill_tile(const uint8_t *values, uint32_t block_bytes, uint8_t *tile) {
  for (size_t at = 0; at < block_bytes; at += LANE_BYTES) {
    for (size_t vector = 0; vector < LINE_VECTORS; vector++) {
      const uint8_t *from = values + vector * VECTOR_VARIANTS * block_bytes + at;
      uint8_t *lines = tile + (1 + at * SAMPLES_PER_BYTE) * LINE_BYTES + vector * VECTOR_BYTES;
      fill_lines(from, block_bytes, false, lines);
      fill_lines(from, block_bytes, true, lines);
    }
  }
  return block_bytes * SAMPLES_PER_BYTE;
}
