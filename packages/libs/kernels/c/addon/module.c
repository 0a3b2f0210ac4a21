/* The add-on's entry point. This file alone is compiled without vector instructions, so that an add-on can be loaded
 * on a CPU that lacks them. It then exports nothing. */
#include "background.h"

static bool cpu_is_supported(void) {
#if defined(TARGET_avx2) || defined(TARGET_avx512)
#define HAS __builtin_cpu_supports
  __builtin_cpu_init();
  if (!(HAS("avx2") && HAS("bmi") && HAS("bmi2") && HAS("popcnt"))) return false;
#endif
#ifdef TARGET_avx512
  if (!(HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl"))) return false;
  if (!(HAS("avx512vbmi2") && HAS("avx512vpopcntdq"))) return false;
#endif
  return true;
}

static bool read_argument(napi_env env, napi_value value, Argument *argument) {
  return napi_get_value_double(env, value, &argument->number) == 0 ||
         napi_get_typedarray_info(env, value, NULL, NULL, &argument->array, NULL, NULL) == 0;
}

/* Gives the kernel that was called, or NULL after throwing. */
static const Kernel *read_call(napi_env env, napi_callback_info info, Argument *arguments) {
  napi_value values[MAX_ARGUMENTS];
  size_t count = MAX_ARGUMENTS;
  void *kernel;
  napi_get_cb_info(env, info, &count, values, NULL, &kernel);

  for (size_t i = 0; i < count; i++) {
    if (i < MAX_ARGUMENTS && read_argument(env, values[i], &arguments[i])) continue;
    napi_throw_type_error(env, NULL, "a kernel takes up to 16 numbers and typed arrays");
    return NULL;
  }
  return kernel;
}

static napi_value call_kernel(napi_env env, napi_callback_info info) {
  Argument arguments[MAX_ARGUMENTS] = {{NULL, 0}};
  const Kernel *kernel = read_call(env, info, arguments);
  napi_value result = NULL;
  if (kernel) napi_create_double(env, kernel->run(arguments), &result);
  return result;
}

static napi_value call_in_background(napi_env env, napi_callback_info info) {
  Argument arguments[MAX_ARGUMENTS] = {{NULL, 0}};
  const Kernel *kernel = read_call(env, info, arguments);
  return kernel ? start_in_background(env, kernel, arguments) : NULL;
}

__attribute__((visibility("default"))) napi_value napi_register_module_v1(napi_env env, napi_value exports) {
  if (!cpu_is_supported()) return exports;
  for (const Kernel *kernel = KERNELS; kernel->name; kernel++) {
    napi_value function, in_background;
    napi_create_function(env, kernel->name, NAPI_AUTO_LENGTH, call_kernel, (void *)kernel, &function);
    napi_create_function(env, kernel->name, NAPI_AUTO_LENGTH, call_in_background, (void *)kernel, &in_background);
    napi_set_named_property(env, function, "inBackground", in_background);
    napi_set_named_property(env, exports, kernel->name, function);
  }
  return exports;
}
