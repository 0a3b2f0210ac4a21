/* Decompression by the system's libraries, for other C. */
#pragma once

#include "../kernel.h"

/* NULL without memory. */
void *open_inflater(void);
void close_inflater(void *inflater);
/* Inflates one zlib stream and checks its sum. True if it fills `to` exactly. */
bool inflate_zlib(void *inflater, const uint8_t *from, size_t length, uint8_t *to, size_t capacity);

/* The same for zstd frames. */
void *open_zstd_reader(void);
void close_zstd_reader(void *reader);
bool read_zstd_frames(void *reader, const uint8_t *from, size_t length, uint8_t *to, size_t capacity);
