#pragma once

#include "napi.h"
#include "table.h"

/* Gives a promise of the kernel's result. JavaScript must keep the arrays alive until then. */
napi_value start_in_background(napi_env env, const Kernel *kernel, const Argument *arguments);
