/* Adds up lines of 512 bits, with a count for each bit. The counts lie on their side, a line for each binary digit, and
 * a carry-save adder takes in a line with five logical operations, or two on AVX-512.
 *
 *     lines 0 to 3     digits 1, 2, 4 and 8, which a group of 16 lines passes through
 *     lines 4, 5       digit 16, and a carry that waits for a second one before both are added to it
 *     lines 6, 7       the same for digit 32, and so on
 *
 * The binary digits of the number of groups so far tell which carries are waiting. */
#pragma once

#include "vector.h"

#define LINE_BITS 512
#define LINE_VECTORS (LINE_BITS / 8 / VECTOR_BYTES)
#define LOW_DIGITS 4
#define GROUP_LINES (1 << LOW_DIGITS)
#define MAX_DIGITS 32

typedef struct {
  Ints part[LINE_VECTORS];
} Line;

/* A list's entry is the offset of a line in units of 8 bytes, which x86 scales for free. */
typedef uint16_t Entry;
#define ENTRY_UNIT 8
#define ENTRY_PER_LINE (sizeof(Line) / ENTRY_UNIT)

INLINE size_t counter_lines(uint32_t digits) { return 2 * digits - LOW_DIGITS; }

/* Adds two vectors to a digit, and returns the carry. */
INLINE Ints add_to_digit(Ints *digit, Ints first, Ints second) {
  Ints odd = first ^ second, carry = (first & second) | (odd & *digit);
  *digit ^= odd;
  return carry;
}

INLINE Ints add_two(Ints *low, const Ints *lines, const Entry *entry) {
  const uint8_t *start = (const uint8_t *)lines;
  return add_to_digit(&low[0], *(const Ints *)(start + (size_t)entry[0] * ENTRY_UNIT),
                      *(const Ints *)(start + (size_t)entry[1] * ENTRY_UNIT));
}

INLINE Ints add_four(Ints *low, const Ints *lines, const Entry *entry) {
  Ints first = add_two(low, lines, entry);
  return add_to_digit(&low[1], first, add_two(low, lines, entry + 2));
}

INLINE Ints add_eight(Ints *low, const Ints *lines, const Entry *entry) {
  Ints first = add_four(low, lines, entry);
  return add_to_digit(&low[2], first, add_four(low, lines, entry + 4));
}

INLINE Ints add_sixteen(Ints *low, const Ints *lines, const Entry *entry) {
  Ints first = add_eight(low, lines, entry);
  return add_to_digit(&low[3], first, add_eight(low, lines, entry + 8));
}

/* Adds the lines that a list names, which come in whole groups, to a counter that has taken `*groups` so far. */
static inline void add_listed_lines(Line *restrict counter, uint32_t *groups, const Line *lines, const Entry *entry,
                                    const Entry *end) {
  Ints low[LINE_VECTORS][LOW_DIGITS];
  UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
    UNROLL for (int digit = 0; digit < LOW_DIGITS; digit++) low[v][digit] = counter[digit].part[v];
  }
  for (; entry < end; entry += GROUP_LINES) {
    Line carry, *digit = counter + LOW_DIGITS;
    UNROLL for (int v = 0; v < LINE_VECTORS; v++) carry.part[v] = add_sixteen(low[v], &lines->part[v], entry);
    for (uint32_t waiting = (*groups)++; waiting & 1; waiting >>= 1, digit += 2) {
      UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
        carry.part[v] = add_to_digit(&digit[0].part[v], digit[1].part[v], carry.part[v]);
      }
    }
    UNROLL for (int v = 0; v < LINE_VECTORS; v++) digit[1].part[v] = carry.part[v];
  }
  UNROLL for (int v = 0; v < LINE_VECTORS; v++) {
    UNROLL for (int digit = 0; digit < LOW_DIGITS; digit++) counter[digit].part[v] = low[v][digit];
  }
}

/* Gives the count of bit j of the line's 32-bit element k as element k of `counts[j]`, and clears the counter. */
static inline void take_counts(Line *counter, uint32_t *groups, Line counts[32]) {
  if (*groups == 0) {
    fill_bytes(counts, 0, 32 * sizeof(Line));
    return;
  }
  int digits = LOW_DIGITS + 32 - __builtin_clz(*groups);
  for (int v = 0; v < LINE_VECTORS; v++) {
    Ints binary[MAX_DIGITS], carry = {0};
    for (int digit = 0; digit < LOW_DIGITS; digit++) binary[digit] = counter[digit].part[v];
    for (int digit = LOW_DIGITS; digit < digits; digit++) {
      const Line *lines = counter + counter_lines(digit);
      binary[digit] = lines[0].part[v];
      carry = add_to_digit(&binary[digit], lines[1].part[v] & -(*groups >> (digit - LOW_DIGITS) & 1), carry);
    }
    for (int first = 0; first < 32; first += 8) {
      Ints sums[8] = {{0}};
      for (int digit = digits - 1; digit >= 0; digit--) {
        Ints bits = binary[digit] >> first;
        UNROLL for (int bit = 0; bit < 8; bit++) sums[bit] += sums[bit] + (bits >> bit & 1);
      }
      UNROLL for (int bit = 0; bit < 8; bit++) counts[first + bit].part[v] = sums[bit];
    }
  }
  fill_bytes(counter, 0, counter_lines(digits) * sizeof(Line));
  *groups = 0;
}
