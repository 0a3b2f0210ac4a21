/* Lines of a table that start with a label and go on with numbers. */
#include "text/digits.h"

/* How a number is written. A POWER of ten, unless it is 0, extends the number before it past the range of a double. */
enum { COUNT, REAL, NEGATIVE_POWER };

/* Each label ends in a newline. `numbers` has `columns` for each, of which NaN is written NA. Gives the bytes written. */
EXPORT uint32_t write_report_lines(const uint8_t *labels, uint32_t rows, const double *numbers, const uint8_t *kinds,
                                   uint32_t columns, uint8_t *restrict text) {
  uint8_t *to = text;
  for (uint32_t row = 0; row < rows; row++, labels++) {
    while (*labels != '\n') *to++ = *labels++;
    for (uint32_t column = 0; column < columns; column++) {
      double number = *numbers++;
      if (kinds[column] == NEGATIVE_POWER) {
        if (number == 0) continue;
        copy_bytes(to, "e-", 2);
        to = write_count(to + 2, number);
        continue;
      }
      *to++ = '\t';
      if (!__builtin_isfinite(number)) to = (uint8_t *)copy_bytes(to, "NA", 2) + 2;
      else to = kinds[column] == COUNT ? write_count(to, number) : write_real(to, number);
    }
    *to++ = '\n';
  }
  return to - text;
}
