/* Numbers as text. Each writer returns the end of its text, and may leave up to 8 bytes of rubbish beyond it. */
#pragma once

#include "kernel.h"

#define SIGNIFICANT 6
#define ASCII_ZEROS 0x3030303030303030u
#define MAX_EXACT_POWER 22

static const double POWERS_OF_TEN[MAX_EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                          1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                          1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The eight digits of a number below 10^8, a byte each, with the first in the lowest. Each step halves all parts at
 * once, dividing by a multiplication and a shift:
 *
 *     12345678    ->    | 5678 | 1234 |    ->    | 78 | 56 | 34 | 12 |    ->    | 8 | 7 | 6 | 5 | 4 | 3 | 2 | 1 |
 */
INLINE uint64_t eight_digits(uint32_t value) {
  uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
  uint64_t hundreds = fours * 10486 >> 20 & 0x0000007f0000007f;
  uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
  return tens | (twos - 10 * tens) << 8;
}

INLINE uint8_t *write_digits(uint8_t *to, uint64_t digits, int count) {
  store_word(to, digits | ASCII_ZEROS);
  return to + count;
}

INLINE uint8_t *write_below_1e8(uint8_t *to, uint32_t value) {
  uint64_t digits = eight_digits(value);
  int leading_zeros = value ? __builtin_ctzll(digits) / 8 : 7;
  return write_digits(to, digits >> 8 * leading_zeros, 8 - leading_zeros);
}

INLINE uint8_t *write_count(uint8_t *to, uint32_t value) {
  if (value < 100000000) return write_below_1e8(to, value);
  return write_digits(write_below_1e8(to, value / 100000000), eight_digits(value % 100000000), 8);
}

/* A positive number as digits * 10^(exponent - 5). */
typedef struct {
  uint32_t digits;
  int exponent;
} Rounded;

/* Gives 2^52 plus the nearest whole number: adding a large number rounds, with ties to even. The first rounding, at the
 * 13th digit, restores a true tie such as r2 = 289/640 that arithmetic has left a hair to one side. */
INLINE double round_with_ties(double six_digits) { return (six_digits + 0x1p27) + (0x1p52 - 0x1p27); }

INLINE Rounded round_to_six(double size) {
  int exponent = 0;
  for (; size < 1e-15; exponent -= 15) size *= 1e15;
  for (; size >= 10; exponent++) size /= 10;

  /* 1233 / 4096 is log10(2), which makes this the number's own decade or the one below. */
  int decade = (((int)(load_word(&size) >> 52) - 1023) * 1233) >> 12;
  decade += size * POWERS_OF_TEN[SIGNIFICANT - 1 - decade] >= 1e6;
  double scaled = round_with_ties(size * POWERS_OF_TEN[SIGNIFICANT - 1 - decade]);
  uint32_t digits = load_word(&scaled);
  return digits == 1000000 ? (Rounded){100000, exponent + decade + 1} : (Rounded){digits, exponent + decade};
}

/* With a point after the first `whole` digits, unless nothing follows it. */
INLINE uint8_t *write_with_point(uint8_t *to, uint64_t digits, int count, int whole) {
  to = write_digits(to, digits, whole);
  if (count <= whole) return to;
  *to++ = '.';
  return write_digits(to, digits >> 8 * whole, count - whole);
}

/* A finite number to six significant digits, as %g prints it. */
INLINE uint8_t *write_real(uint8_t *to, double value) {
  if (value == 0) return write_digits(to, 0, 1);
  *to = '-';
  to += value < 0;
  Rounded rounded = round_to_six(__builtin_fabs(value));
  uint64_t digits = eight_digits(rounded.digits) >> 8 * (8 - SIGNIFICANT);
  int count = 8 - __builtin_clzll(digits) / 8, exponent = rounded.exponent;

  if (exponent < 0 && exponent >= -4) {
    copy_bytes(to, "0.000000", 8);
    return write_digits(to + 1 - exponent, digits, count);
  }
  if (exponent >= 0 && exponent < SIGNIFICANT) return write_with_point(to, digits, count, exponent + 1);

  to = write_with_point(to, digits, count, 1);
  uint32_t power = exponent < 0 ? -exponent : exponent;
  copy_bytes(to, exponent < 0 ? "e-0" : "e+0", 3);
  return write_count(to + (power < 10 ? 3 : 2), power);
}
