/* The product of a symmetric matrix with vectors, from the rows of its strict upper triangle. */
#include "store/pieces.h"

/* The entries of a piece. NaN and `absent` count as 0. */
INLINE void load_entries(const void *r, size_t at, size_t count, uint32_t width, double unit, double absent,
                         double *restrict values) {
  /* Integers are tested many to a vector. */
#define LOAD_INTEGERS(type)                                         \
  for (size_t k = 0; k < count; k++) {                              \
    type value = ((const type *)r)[at + k];                         \
    values[k] = (type)(value & -(value != (type)absent)) * unit;    \
  }
  if (width == 1 && absent == INT8_MIN) LOAD_INTEGERS(int8_t)
  else if (width == 2 && absent == INT16_MIN) LOAD_INTEGERS(int16_t)
  else {
    load_values(r, at, count, width, values);
    for (size_t k = 0; k < count; k++) {
      double value = values[k], scaled = value * unit;
      bool counts = (value == value) & (value != absent);
      values[k] = counts ? scaled : 0;
    }
  }
}

/* Row i is r[offsets[i] - offsets[0] ..], for variants i + 1, i + 2, ... as far as `variants`. NaN and `absent` count
 * as 0. `x` and `y` hold `vectors` columns of length `variants`, and y gains the products. */
EXPORT uint32_t add_products(const void *r, uint32_t width, double scale, double absent, const uint32_t *offsets,
                             uint32_t rows, uint32_t variants, uint32_t vectors, const double *x, double *restrict y) {
  double values[PIECE], unit = 1 / scale;
  for (uint32_t row = 0; row < rows; row++) {
    size_t start = offsets[row] - offsets[0], length = lesser(offsets[row + 1] - offsets[row], variants - row - 1);
    for (size_t done = 0; done < length; done += PIECE) {
      size_t count = lesser(PIECE, length - done);
      load_entries(r, start + done, count, width, unit, absent, values);
      for (size_t vector = 0; vector < vectors; vector++) {
        size_t own = vector * variants + row, first = own + 1 + done;
        y[own] += add_piece(values, count, x[own], x + first, y + first);
      }
    }
  }
  return rows;
}

/* Takes from `vector` its components along `count` orthonormal vectors, which lie one after another in `basis`. */
EXPORT uint32_t remove_components(const double *basis, uint32_t count, uint32_t length, double *restrict vector) {
  for (const double *along = basis; along < basis + (size_t)count * length; along += length) {
    double component = add_piece(along, length, 0, vector, NULL);
    for (size_t k = 0; k < length; k++) vector[k] -= component * along[k];
  }
  return count;
}
