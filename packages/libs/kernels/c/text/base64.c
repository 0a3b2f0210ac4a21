/* Base64 between arrays of bytes. Node's own goes by way of a string, which for a row of a stream costs several times
 * as much. Each 32-bit element of a vector holds one group:
 *
 *     bytes   aaaaaabb bbbbcccc ccdddddd      digits   00aaaaaa 00bbbbbb 00cccccc 00dddddd
 */
#include "vector.h"

/* The bytes that a lane and a vector of characters stand for. */
#define LANE_STEP 12
#define STEP (VECTOR_BYTES / LANE_BYTES * LANE_STEP)
/* Loads and stores of a step reach this far. */
#define STEP_REACH (STEP + LANE_BYTES - LANE_STEP)

INLINE size_t digits_of(size_t bytes) { return (4 * bytes + 2) / 3; }
INLINE size_t padded_length(size_t bytes) { return (bytes + 2) / 3 * 4; }
INLINE Bytes when(Bytes condition, int value) { return condition & (uint8_t)value; }

INLINE Bytes encode_step(const uint8_t *bytes) {
  static const uint8_t GROUPS[LANE_BYTES] = {2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9};
  Ints group = (Ints)shuffle_lanes(load_lanes(bytes, LANE_STEP), GROUPS);
  Bytes digit = (Bytes)((group >> 18 & 0x3f) | (group >> 4 & 0x3f00) | (group << 10 & 0x3f0000) | (group & 0x3f) << 24);
  /* Each term moves the digits from a range on to their characters: A-Z, a-z, 0-9, +, / */
  return digit + 'A' + when((Bytes)(digit >= 26), 'a' - 'Z' - 1) + when((Bytes)(digit >= 52), '0' - 'z' - 1) +
         when((Bytes)(digit >= 62), '+' - '9' - 1) + when((Bytes)(digit >= 63), '/' - '+' - 1);
}

/* It may leave a vector of rubbish past the end, which it returns. */
static uint8_t *encode(const uint8_t *bytes, size_t count, uint8_t *text) {
  for (size_t at = 0; at < count; at += STEP) {
    uint8_t *to = text + at / 3 * 4;
    if (count - at >= STEP_REACH) store_vector(to, encode_step(bytes + at));
    else {
      uint8_t last[VECTOR_BYTES] = {0};
      copy_bytes(last, bytes + at, count - at);
      store_vector(to, encode_step(last));
    }
  }
  copy_bytes(text + digits_of(count), "==", 2);
  return text + padded_length(count);
}

/* Line i is its head, then the base64 of its values or a dot for none, then a newline. `lines` has a vector to spare.
 * Returns their bytes. */
EXPORT uint32_t write_base64_lines(const uint8_t *heads, const uint32_t *head_offsets, const uint8_t *values,
                                   const uint32_t *value_offsets, uint32_t count, uint8_t *lines) {
  uint8_t *to = lines;
  for (size_t i = 0; i < count; i++) {
    size_t head = head_offsets[i + 1] - head_offsets[i], bytes = value_offsets[i + 1] - value_offsets[i];
    copy_bytes(to, heads + head_offsets[i], head);
    to = encode(values + value_offsets[i], bytes, to + head);
    if (bytes == 0) *to++ = '.';
    *to++ = '\n';
  }
  return to - lines;
}

/* Clears the elements of `valid` whose characters are no digits. */
INLINE void decode_step(const uint8_t *text, uint8_t *bytes, Bytes *valid) {
  static const uint8_t TRIPLES[LANE_BYTES] = {2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12};
  Bytes code = load_vector(text), plus = (Bytes)(code == '+'), slash = (Bytes)(code == '/');
  Bytes upper = (Bytes)(code - 'A' < 26), lower = (Bytes)(code - 'a' < 26), figure = (Bytes)(code - '0' < 10);
  *valid &= upper | lower | figure | plus | slash;
  Ints digit = (Ints)(code + (when(upper, -'A') | when(lower, 26 - 'a') | when(figure, 52 - '0') |
                              when(plus, 62 - '+') | when(slash, 63 - '/')));
  Ints group = (digit & 0x3f) << 18 | (digit & 0x3f00) << 4 | (digit >> 10 & 0xfc0) | digit >> 24;
  store_lanes(bytes, LANE_STEP, shuffle_lanes((Bytes)group, TRIPLES));
}

/* Fills `count` bytes from `first` on. False unless the text from `start` up to `end` is exactly their base64. */
EXPORT uint32_t decode_base64(const uint8_t *text, uint32_t start, uint32_t end, uint8_t *bytes, uint32_t first,
                              uint32_t count) {
  if (end - start != padded_length(count)) return false;
  for (size_t at = start + digits_of(count); at < end; at++)
    if (text[at] != '=') return false;

  Bytes valid = ~(Bytes){0};
  for (size_t at = 0; at < count; at += STEP) {
    const uint8_t *from = text + start + at / 3 * 4;
    if (count - at >= STEP_REACH) decode_step(from, bytes + first + at, &valid);
    else {
      uint8_t last[VECTOR_BYTES], decoded[VECTOR_BYTES];
      size_t left = lesser(STEP, count - at);
      fill_bytes(last, 'A', sizeof last);
      copy_bytes(last, from, digits_of(left));
      decode_step(last, decoded, &valid);
      copy_bytes(bytes + first + at, decoded, left);
    }
  }
  uint64_t all = ~(uint64_t)0;
  UNROLL for (int at = 0; at < VECTOR_BYTES; at += 8) all &= load_word((const uint8_t *)&valid + at);
  return all == ~(uint64_t)0;
}
