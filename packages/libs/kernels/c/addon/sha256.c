/* SHA-256 from the OpenSSL that Node shares with its add-ons, which spares loading Node's crypto module. */
#define _GNU_SOURCE
#include <dlfcn.h>

#include "../kernel.h"

typedef uint8_t *(*Hash)(const uint8_t *bytes, size_t length, uint8_t *digest);

static Hash hash;

__attribute__((constructor)) static void find_function(void) { hash = (Hash)dlsym(RTLD_DEFAULT, "SHA256"); }

/* `digest` has 32 bytes. Returns false where there is no such function. */
EXPORT uint32_t hash_sha256(const uint8_t *bytes, size_t length, uint8_t *digest) {
  return hash && hash(bytes, length, digest);
}
