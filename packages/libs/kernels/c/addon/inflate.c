/* gzip and zlib from the system's libdeflate, where there is one. Its ABI is stable, so no header is needed. */
#include <dlfcn.h>

#include "unpack.h"

typedef void *(*Create)(void);
typedef void (*Destroy)(void *decompressor);
typedef int (*Inflate)(void *decompressor, const void *from, size_t length, void *to, size_t capacity, size_t *read,
                       size_t *written);

static const char *const LIBRARIES[] = {
#ifdef __APPLE__
    "/opt/homebrew/lib/libdeflate.0.dylib",
    "/usr/local/lib/libdeflate.0.dylib",
#else
    "libdeflate.so.0",
#endif
};

static Create create;
static Destroy destroy;
static Inflate inflate_member, inflate_stream;

__attribute__((constructor)) static void find_library(void) {
  for (size_t i = 0; i < sizeof LIBRARIES / sizeof *LIBRARIES && !inflate_member; i++) {
    void *library = dlopen(LIBRARIES[i], RTLD_LAZY | RTLD_LOCAL);
    if (!library) continue;
    create = (Create)dlsym(library, "libdeflate_alloc_decompressor");
    destroy = (Destroy)dlsym(library, "libdeflate_free_decompressor");
    inflate_member = (Inflate)dlsym(library, "libdeflate_gzip_decompress_ex");
    inflate_stream = (Inflate)dlsym(library, "libdeflate_zlib_decompress_ex");
  }
}

EXPORT uint32_t can_inflate(void) { return create && destroy && inflate_member && inflate_stream; }

/* Inflates a series of gzip members, checking the CRC and size of each. True if they fill `to` exactly. */
EXPORT uint32_t inflate_members(const uint8_t *from, size_t length, uint8_t *to, size_t capacity) {
  void *decompressor = create();
  if (!decompressor) return false;
  size_t read, written;
  while (length > 0 && inflate_member(decompressor, from, length, to, capacity, &read, &written) == 0) {
    from += read;
    length -= read;
    to += written;
    capacity -= written;
  }
  destroy(decompressor);
  return length == 0 && capacity == 0;
}

void *open_inflater(void) { return create(); }
void close_inflater(void *inflater) { destroy(inflater); }

bool inflate_zlib(void *inflater, const uint8_t *from, size_t length, uint8_t *to, size_t capacity) {
  size_t read, written;
  return inflate_stream(inflater, from, length, to, capacity, &read, &written) == 0 && written == capacity;
}
