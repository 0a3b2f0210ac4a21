/* The few Node-API functions in use. Their ABI is fixed, and declaring them here lets the add-on build where Node's
 * headers are not installed. Each returns 0 on success. */
#pragma once

#include <stddef.h>

typedef struct napi_env__ *napi_env;
typedef struct napi_value__ *napi_value;
typedef struct napi_callback_info__ *napi_callback_info;
typedef struct napi_deferred__ *napi_deferred;
typedef struct napi_async_work__ *napi_async_work;
typedef napi_value (*napi_callback)(napi_env env, napi_callback_info info);

#define NAPI_AUTO_LENGTH ((size_t)-1)

int napi_create_async_work(napi_env env, napi_value resource, napi_value name, void (*run)(napi_env, void *),
                           void (*finish)(napi_env, int, void *), void *data, napi_async_work *result);
int napi_create_double(napi_env env, double value, napi_value *result);
int napi_create_function(napi_env env, const char *name, size_t length, napi_callback callback, void *data,
                         napi_value *result);
int napi_create_promise(napi_env env, napi_deferred *deferred, napi_value *promise);
int napi_create_string_utf8(napi_env env, const char *text, size_t length, napi_value *result);
int napi_delete_async_work(napi_env env, napi_async_work work);
int napi_get_cb_info(napi_env env, napi_callback_info info, size_t *count, napi_value *values, napi_value *receiver,
                     void **data);
int napi_get_instance_data(napi_env env, void **data);
int napi_get_typedarray_info(napi_env env, napi_value array, int *type, size_t *length, void **data, napi_value *buffer,
                             size_t *offset);
int napi_get_value_double(napi_env env, napi_value value, double *result);
int napi_queue_async_work(napi_env env, napi_async_work work);
int napi_resolve_deferred(napi_env env, napi_deferred deferred, napi_value value);
int napi_set_instance_data(napi_env env, void *data, void (*finalize)(napi_env, void *data, void *hint), void *hint);
int napi_set_named_property(napi_env env, napi_value object, const char *name, napi_value value);
int napi_throw_type_error(napi_env env, const char *code, const char *message);
