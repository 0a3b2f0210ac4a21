/* Reads exports.h three times: for the prototypes, for an adapter to each function, and for the list of them. */
#include "table.h"

#define ARRAY(type, place) type *
#define NUMBER(type, place) type
#define KERNEL(result, name, ...) result name(__VA_ARGS__);
#include "exports.h"
#undef ARRAY
#undef NUMBER
#undef KERNEL

#define ARRAY(type, place) (type *)arguments[place].array
#define NUMBER(type, place) (type) arguments[place].number
#define KERNEL(result, name, ...) \
  static double run_##name(const Argument *arguments __attribute__((unused))) { return name(__VA_ARGS__); }
#include "exports.h"
#undef KERNEL

#define KERNEL(result, name, ...) {#name, run_##name},
const Kernel KERNELS[] = {
#include "exports.h"
    {NULL, NULL},
};
