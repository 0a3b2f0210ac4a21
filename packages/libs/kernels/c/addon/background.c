/* Runs a kernel on one of Node's background threads. */
#include "background.h"

#include <stdlib.h>

typedef struct {
  const Kernel *kernel;
  Argument arguments[MAX_ARGUMENTS];
  double result;
  napi_deferred deferred;
  napi_async_work work;
} Task;

static void run(napi_env env __attribute__((unused)), void *data) {
  Task *task = data;
  task->result = task->kernel->run(task->arguments);
}

static void finish(napi_env env, int status __attribute__((unused)), void *data) {
  Task *task = data;
  napi_value result;
  if (napi_create_double(env, task->result, &result) == 0) napi_resolve_deferred(env, task->deferred, result);
  napi_delete_async_work(env, task->work);
  free(task);
}

napi_value start_in_background(napi_env env, const Kernel *kernel, const Argument *arguments) {
  napi_value promise, name;
  Task *task = calloc(1, sizeof *task);
  if (task) {
    task->kernel = kernel;
    copy_bytes(task->arguments, arguments, sizeof task->arguments);
    if (napi_create_promise(env, &task->deferred, &promise) == 0 &&
        napi_create_string_utf8(env, kernel->name, NAPI_AUTO_LENGTH, &name) == 0 &&
        napi_create_async_work(env, NULL, name, run, finish, task, &task->work) == 0 &&
        napi_queue_async_work(env, task->work) == 0) {
      return promise;
    }
  }
  free(task);
  napi_throw_type_error(env, NULL, "a background task could not be started");
  return NULL;
}
