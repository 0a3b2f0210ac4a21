/* Ends the process without Node's wait for V8, which first finishes compiling code that will never run. */
#include <fcntl.h>
#include <unistd.h>

#include "../kernel.h"

/* Returns instead if a standard stream is non-blocking, as Node may have to undo that for whoever shares it. */
EXPORT uint32_t exit_at_once(uint32_t status) {
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
    if (fcntl(fd, F_GETFL) & O_NONBLOCK) return false;
  }
  _exit(status);
}
