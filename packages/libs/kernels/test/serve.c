/* Serves kernel calls over standard input and output, so that the C can be tested where Node does not run.
 * Every number is a double.
 *
 *     request   name (32 bytes) | buffers | each: size, bytes | arguments | each: buffer or -1, offset or number
 *     reply     result | the bytes of each buffer
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "addon/table.h"

static void receive(void *to, size_t bytes) {
  if (fread(to, 1, bytes, stdin) != bytes) exit(0);
}

static double receive_number(void) {
  double number;
  receive(&number, sizeof number);
  return number;
}

static void serve_call(void) {
  char name[32];
  receive(name, sizeof name);
  const Kernel *kernel = KERNELS;
  while (strcmp(kernel->name, name) != 0) kernel++;

  uint8_t *buffers[MAX_ARGUMENTS];
  size_t sizes[MAX_ARGUMENTS], buffer_count = receive_number();
  for (size_t i = 0; i < buffer_count; i++) {
    sizes[i] = receive_number();
    buffers[i] = aligned_alloc(CACHE_LINE, round_up(sizes[i] + 1, CACHE_LINE));
    receive(buffers[i], sizes[i]);
  }
  Argument arguments[MAX_ARGUMENTS];
  for (size_t i = 0, count = receive_number(); i < count; i++) {
    double buffer = receive_number(), number = receive_number();
    if (buffer < 0) arguments[i].number = number;
    else arguments[i].array = buffers[(size_t)buffer] + (size_t)number;
  }

  double result = kernel->run(arguments);
  fwrite(&result, sizeof result, 1, stdout);
  for (size_t i = 0; i < buffer_count; i++) {
    fwrite(buffers[i], 1, sizes[i], stdout);
    free(buffers[i]);
  }
  fflush(stdout);
}

int main(void) {
  for (;;) serve_call();
}
