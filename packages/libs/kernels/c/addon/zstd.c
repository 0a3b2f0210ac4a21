/* zstd from the system's shared library, where there is one. Its ABI is stable, so no header is needed. */
#include <dlfcn.h>

#include "unpack.h"

typedef size_t (*Compress)(void *to, size_t capacity, const void *from, size_t length, int level);
typedef size_t (*Decompress)(void *to, size_t capacity, const void *from, size_t length);
typedef void *(*CreateContext)(void);
typedef size_t (*FreeContext)(void *context);
typedef size_t (*DecompressInContext)(void *context, void *to, size_t capacity, const void *from, size_t length);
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
static CreateContext create_context;
static FreeContext free_context;
static DecompressInContext decompress_in_context;

__attribute__((constructor)) static void find_library(void) {
  for (size_t i = 0; i < sizeof LIBRARIES / sizeof *LIBRARIES && !compress; i++) {
    void *library = dlopen(LIBRARIES[i], RTLD_LAZY | RTLD_LOCAL);
    if (!library) continue;
    decompress = (Decompress)dlsym(library, "ZSTD_decompress");
    compress = (Compress)dlsym(library, "ZSTD_compress");
    version = (Version)dlsym(library, "ZSTD_versionNumber");
    create_context = (CreateContext)dlsym(library, "ZSTD_createDCtx");
    free_context = (FreeContext)dlsym(library, "ZSTD_freeDCtx");
    decompress_in_context = (DecompressInContext)dlsym(library, "ZSTD_decompressDCtx");
  }
}

/* Versions are numbered 10504 for 1.5.4. False where no library was found. */
EXPORT uint32_t zstd_version_at_least(uint32_t least) {
  bool has_contexts = create_context && free_context && decompress_in_context;
  return compress && decompress && has_contexts && version && version() >= least;
}

/* These return the bytes written, or -1. zstd's own error codes are the largest values of size_t. */
EXPORT double zstd_compress(const uint8_t *from, size_t length, uint8_t *to, size_t capacity, int level) {
  size_t written = compress(to, capacity, from, length, level);
  return written <= capacity ? (double)written : -1;
}

EXPORT double zstd_decompress(const uint8_t *from, size_t length, uint8_t *to, size_t capacity) {
  size_t written = decompress(to, capacity, from, length);
  return written <= capacity ? (double)written : -1;
}

void *open_zstd_reader(void) { return create_context(); }
void close_zstd_reader(void *reader) { free_context(reader); }

bool read_zstd_frames(void *reader, const uint8_t *from, size_t length, uint8_t *to, size_t capacity) {
  return decompress_in_context(reader, to, capacity, from, length) == capacity;
}
