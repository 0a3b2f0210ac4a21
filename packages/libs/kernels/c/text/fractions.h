/* Nearly every r and r2 lies between 0.0001 and 1, where its text has one form. So a group of them can be rounded a
 * vector at a time, which is several times quicker than `write_real` and gives the same text.
 *
 *     0.00123400    ->    zeros 2, upper "123", lower "400", length 8
 */
#pragma once

#include "digits.h"

#define GROUP_NUMBERS 64
#define SEVEN_DIGITS 1000000

typedef struct {
  double value[GROUP_NUMBERS];
  int32_t zeros[GROUP_NUMBERS]; /* between the point and the digits */
  int32_t upper[GROUP_NUMBERS], lower[GROUP_NUMBERS];
  int32_t length[GROUP_NUMBERS]; /* without the sign; 0 for a number of another form */
} Fractions;

/* A byte each, with the first in the lowest. */
INLINE int32_t three_digits(int32_t value) {
  int32_t hundreds = value * 41 >> 12, rest = value - 100 * hundreds, tens = rest * 103 >> 10;
  return hundreds | tens << 8 | (rest - 10 * tens) << 16;
}

INLINE int32_t without_last_zeros(int32_t digits) { return (digits > 0) + (digits > 0xff) + (digits > 0xffff); }

/* Works out the text of the first `count` values. */
static void round_fractions(Fractions *fractions, size_t count) {
  for (size_t i = 0; i < count; i++) {
    double size = __builtin_fabs(fractions->value[i]);
    double scale = (size < 1e-1 ? 1e7 : 1e6) * (size < 1e-2 ? 10.0 : 1.0) * (size < 1e-3 ? 10.0 : 1.0);
    double rounded = round_with_ties(size * scale) - 0x1p52;
    rounded = size >= 1e-4 ? rounded : SEVEN_DIGITS;
    int32_t digits = rounded < SEVEN_DIGITS ? rounded : SEVEN_DIGITS, power = scale;
    int32_t zeros = (power >= 10000000) + (power >= 100000000) + (power >= 1000000000), thousands = digits / 1000;
    int32_t upper = three_digits(thousands), lower = three_digits(digits - 1000 * thousands);
    int32_t shown = lower > 0 ? 3 + without_last_zeros(lower) : without_last_zeros(upper);
    fractions->zeros[i] = zeros;
    fractions->upper[i] = upper;
    fractions->lower[i] = lower;
    fractions->length[i] = digits < SEVEN_DIGITS ? 2 + zeros + shown : 0;
  }
}

/* For a number whose length is not 0. */
INLINE uint8_t *write_fraction(uint8_t *to, const Fractions *fractions, size_t i) {
  *to = '-';
  to += fractions->value[i] < 0;
  copy_bytes(to, "0.000000", 8);
  write_digits(to + 2 + fractions->zeros[i], fractions->upper[i] | (uint64_t)fractions->lower[i] << 24, SIGNIFICANT);
  return to + fractions->length[i];
}
