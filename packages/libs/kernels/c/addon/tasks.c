#include "tasks.h"

#include <pthread.h>
#include <stdlib.h>

#define MAX_THREADS 1024

/* A task's calls lie end to end:   | kernel | count | argument | argument | ... | kernel | count | ... */
typedef union {
  const Kernel *kernel;
  size_t count;
  Argument argument;
} Word;

typedef struct {
  Word *words;
  size_t length, capacity;
} Calls;

typedef struct Task {
  Calls calls;
  uint32_t ticket;
  enum { QUEUED, RUNNING, DONE } state;
  double result;
  struct Task *next;
} Task;

struct Pool {
  /* Only the JavaScript thread uses these. */
  Calls recorded;
  uint32_t last_ticket, thread_count;
  pthread_t threads[MAX_THREADS];

  pthread_mutex_t lock; /* guards the rest */
  pthread_cond_t queued, done;
  Task *tasks; /* those not yet finished, oldest first */
  bool is_closing;
};

static double make_calls(Calls calls) {
  double result = 0;
  for (const Word *word = calls.words; word < calls.words + calls.length; word += 2 + word[1].count) {
    Argument arguments[MAX_ARGUMENTS] = {{NULL}};
    for (size_t i = 0; i < word[1].count; i++) arguments[i] = word[2 + i].argument;
    result = word->kernel->run(arguments);
  }
  return result;
}

/* Called with the lock, which it gives up meanwhile. */
static void run_task(Pool *pool, Task *task) {
  task->state = RUNNING;
  pthread_mutex_unlock(&pool->lock);
  task->result = make_calls(task->calls);
  pthread_mutex_lock(&pool->lock);
  task->state = DONE;
  pthread_cond_signal(&pool->done);
}

static Task *oldest_queued(const Pool *pool) {
  Task *task = pool->tasks;
  while (task && task->state != QUEUED) task = task->next;
  return task;
}

static void *serve(void *data) {
  Pool *pool = data;
  pthread_mutex_lock(&pool->lock);
  while (!pool->is_closing) {
    Task *task = oldest_queued(pool);
    if (task) run_task(pool, task);
    else pthread_cond_wait(&pool->queued, &pool->lock);
  }
  pthread_mutex_unlock(&pool->lock);
  return NULL;
}

/* Takes a task out of its list. */
static void drop_task(Task **link) {
  Task *task = *link;
  *link = task->next;
  free(task->calls.words);
  free(task);
}

Pool *open_pool(void) {
  Pool *pool = calloc(1, sizeof *pool);
  if (!pool) return NULL;
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->queued, NULL);
  pthread_cond_init(&pool->done, NULL);
  return pool;
}

void close_pool(Pool *pool) {
  pthread_mutex_lock(&pool->lock);
  pool->is_closing = true;
  pthread_cond_broadcast(&pool->queued);
  pthread_mutex_unlock(&pool->lock);
  for (uint32_t i = 0; i < pool->thread_count; i++) pthread_join(pool->threads[i], NULL);
  while (pool->tasks) drop_task(&pool->tasks);
  free(pool->recorded.words);
  free(pool);
}

bool record_call(Pool *pool, const Kernel *kernel, const Argument *arguments, size_t count) {
  Calls *calls = &pool->recorded;
  if (calls->length + 2 + count > calls->capacity) {
    size_t capacity = 2 * (calls->length + 2 + count);
    Word *words = realloc(calls->words, capacity * sizeof *words);
    if (!words) return false;
    *calls = (Calls){words, calls->length, capacity};
  }
  calls->words[calls->length++].kernel = kernel;
  calls->words[calls->length++].count = count;
  for (size_t i = 0; i < count; i++) calls->words[calls->length++].argument = arguments[i];
  return true;
}

void drop_calls(Pool *pool) { pool->recorded.length = 0; }

uint32_t start_task(Pool *pool, uint32_t threads) {
  Task *task = malloc(sizeof *task);
  if (!task) return 0;
  pool->last_ticket = pool->last_ticket % UINT32_MAX + 1;
  *task = (Task){.calls = pool->recorded, .ticket = pool->last_ticket, .state = QUEUED};
  pool->recorded = (Calls){NULL, 0, 0};
  /* Where the system allows no more threads, the work falls to those that there are. */
  while (pool->thread_count < lesser(threads, MAX_THREADS) &&
         pthread_create(&pool->threads[pool->thread_count], NULL, serve, pool) == 0) {
    pool->thread_count++;
  }

  pthread_mutex_lock(&pool->lock);
  Task **end = &pool->tasks;
  while (*end) end = &(*end)->next;
  *end = task;
  pthread_mutex_unlock(&pool->lock);
  pthread_cond_signal(&pool->queued);
  return pool->last_ticket;
}

double finish_task(Pool *pool, uint32_t ticket, bool is_wanted) {
  pthread_mutex_lock(&pool->lock);
  Task **link = &pool->tasks;
  while (*link && (*link)->ticket != ticket) link = &(*link)->next;
  Task *task = *link;
  while (task && (task->state == RUNNING || (task->state == QUEUED && is_wanted))) {
    Task *next = task->state == QUEUED ? task : is_wanted ? oldest_queued(pool) : NULL;
    if (next) run_task(pool, next);
    else pthread_cond_wait(&pool->done, &pool->lock);
  }
  double result = task ? task->result : 0;
  if (task) drop_task(link);
  pthread_mutex_unlock(&pool->lock);
  return result;
}
