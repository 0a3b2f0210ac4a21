/* A task is a series of calls to kernels, which one thread makes in order. JavaScript records a task, starts it, goes
 * on with its own work, and later finishes it. Unlike a worker, a thread here has no JavaScript engine to start and
 * warm up. */
#pragma once

#include "table.h"

typedef struct Pool Pool;

/* NULL without memory. */
Pool *open_pool(void);
/* Waits for the tasks that are running, and drops the rest. */
void close_pool(Pool *pool);

/* Adds a call to the task that will be started next. False without memory. */
bool record_call(Pool *pool, const Kernel *kernel, const Argument *arguments, size_t count);

/* Forgets the recorded calls. */
void drop_calls(Pool *pool);

/* Queues the recorded calls, for at least `threads` threads. Returns the task's ticket, or 0 without memory. */
uint32_t start_task(Pool *pool, uint32_t threads);

/* Returns the result of the task's last call. Until that is there, the calling thread runs queued tasks itself. A task
 * that `is_wanted` no longer is not begun. */
double finish_task(Pool *pool, uint32_t ticket, bool is_wanted);
