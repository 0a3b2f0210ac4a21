/* The exponential and the logarithm, as there is no C library. */
#pragma once

#include "kernel.h"

#define LN_2 0.6931471805599453
#define ROOT_2 1.4142135623730951
#define MANTISSA_BITS 52
#define EXPONENT_BIAS 1023

INLINE double from_bits(uint64_t bits) {
  double value;
  store_word(&value, bits);
  return value;
}

/* e^x for x <= 0, to about 1e-14: a power of two times a Taylor series, whose terms are paired for a short wait. */
INLINE double exp_of_negative(double x) {
  const double least = -600, rounder = 0x1.8p52;
  x = x < least ? least : x;
  double rounded = x * (1 / LN_2) + rounder, t = x - (rounded - rounder) * LN_2, t2 = t * t, t4 = t2 * t2;
  double low = 1 + t + t2 * (1. / 2 + t * (1. / 6));
  double middle = 1. / 24 + t * (1. / 120) + t2 * (1. / 720 + t * (1. / 5040));
  double high = 1. / 40320 + t * (1. / 362880) + t2 * (1. / 3628800 + t * (1. / 39916800));
  return (low + t4 * (middle + t4 * high)) * from_bits((load_word(&rounded) + EXPONENT_BIAS) << MANTISSA_BITS);
}

/* ln x for a positive, normal x, to about 1e-14: its power of two, and the series of artanh for the rest. */
INLINE double natural_log(double x) {
  const double half_root = ROOT_2 / 2;
  uint64_t above = load_word(&x) - load_word(&half_root);
  int32_t power = (int32_t)(above >> 32) >> (MANTISSA_BITS - 32);
  double rest = from_bits(load_word(&x) - (above >> MANTISSA_BITS << MANTISSA_BITS));
  double t = (rest - 1) / (rest + 1), t2 = t * t, t4 = t2 * t2;
  double low = 1 + t2 * (1. / 3) + t4 * (1. / 5 + t2 * (1. / 7));
  double high = 1. / 9 + t2 * (1. / 11) + t4 * (1. / 13 + t2 * (1. / 15));
  return (double)power * LN_2 + 2 * t * (low + t4 * t4 * high);
}
