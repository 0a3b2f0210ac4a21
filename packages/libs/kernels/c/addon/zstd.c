/* zstd from the system's shared library, where there is one. Its ABI is stable, so no header is needed. */
#include <dlfcn.h>

#include "../kernel.h"

typedef size_t (*Compress)(void *to, size_t capacity, const void *from, size_t length, int level);
typedef size_t (*Decompress)(void *to, size_t capacity, const void *from, size_t length);
typedef unsigned (*Version)(void);

static const char *const LIBRARIES[] = {
#ifdef __APPLE__
    "/opt/homebrew/lib/libzstd.1.dylib",
    "/usr/local/lib/libzstd.1.dylib",
#else
    "libzstd.so.1",
#endif
};

static Compress compress;
static Decompress decompress;
static Version version;

__attribute__((constructor)) static void find_library(void) {
  for (size_t i = 0; i < sizeof LIBRARIES / sizeof *LIBRARIES && !compress; i++) {
    void *library = dlopen(LIBRARIES[i], RTLD_LAZY | RTLD_LOCAL);
    if (!library) continue;
    decompress = (Decompress)dlsym(library, "ZSTD_decompress");
    compress = (Compress)dlsym(library, "ZSTD_compress");
    version = (Version)dlsym(library, "ZSTD_versionNumber");
  }
}

/* Versions are numbered 10504 for 1.5.4. False where no library was found. */
EXPORT uint32_t zstd_version_at_least(uint32_t least) { return compress && decompress && version && version() >= least; }

/* These return the bytes written, or -1. zstd's own error codes are the largest values of size_t. */
EXPORT double zstd_compress(const uint8_t *from, size_t length, uint8_t *to, size_t capacity, int level) {
  size_t written = compress(to, capacity, from, length, level);
  return written <= capacity ? (double)written : -1;
}

EXPORT double zstd_decompress(const uint8_t *from, size_t length, uint8_t *to, size_t capacity) {
  size_t written = decompress(to, capacity, from, length);
  return written <= capacity ? (double)written : -1;
}
