/* Zarr's vlen-utf8: a count (u32), then each string's length in bytes (u32) and its bytes. */
#include "kernel.h"

/* Sets starts[i] to where the length of string i stands, and starts[count] to the end of the last. Returns false if
 * the strings run past `length`, which is at least 4. */
EXPORT uint32_t locate_strings(const uint8_t *bytes, uint32_t length, uint32_t count, uint32_t *starts) {
  uint32_t end = 4;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t size;
    if (length - end < sizeof size) return false;
    copy_bytes(&size, bytes + end, sizeof size);
    if (length - end - sizeof size < size) return false;
    starts[i] = end;
    end += sizeof size + size;
  }
  starts[count] = end;
  return true;
}
