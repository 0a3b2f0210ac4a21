/* One row of a matrix as text. */
#include "text/digits.h"

/* Writes at least one finite number, with `separator` between them and a newline after. Returns the bytes written. */
EXPORT uint32_t write_number_line(const double *values, uint32_t count, uint32_t separator, uint8_t *text) {
  uint8_t *to = text;
  for (uint32_t at = 0; at < count; at++) {
    to = write_real(to, values[at]);
    *to++ = at + 1 < count ? separator : '\n';
  }
  return to - text;
}
