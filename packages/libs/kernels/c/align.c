#include "kernel.h"

/* JavaScript cannot see addresses, so it asks here how far into an array the first cache line starts. */
EXPORT uint32_t bytes_to_alignment(const uint8_t *array) { return -(uintptr_t)array % CACHE_LINE; }
