/* A view gives every sample a value of 0, 1 or 2, written with that many bits: 00, 01, 11. All that LD needs is sums
 * over samples of one variant's view times another's. */
#include "vector.h"
#include "page.h"

/* The last three are views of phase, and the others of calls. */
typedef enum { DOSE, HOMOZYGOUS, MISSING, HETEROZYGOUS, PHASED, ON_FIRST, ON_SECOND } View;

INLINE Bytes view_of(Bytes codes, View view) {
  Bytes low = codes & 0x55, high = shift_down(codes, 1) & 0x55;
  switch (view) {
    case DOSE: return codes & (low | shift_up(low, 1));
    case HETEROZYGOUS: return low & ~high;
    case PHASED: return high;
    case MISSING:
    case ON_FIRST: return high & ~low;
    default: return high & low;
  }
}

/* Views one block of a page. */
EXPORT uint32_t view_block(const uint8_t *block, uint32_t block_bytes, uint32_t view, uint8_t *values) {
  size_t bytes = PAGE_VARIANTS * block_bytes;
  for (size_t at = 0; at < bytes; at += VECTOR_BYTES) store_vector(values + at, view_of(load_vector(block + at), view));
  return bytes;
}
