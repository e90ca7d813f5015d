//go:build cuda

// Defines each call that Kinetic makes through gorgonia.org/cu, and passes it on to a library that is opened at run time.
// The compiler checks these signatures against the toolkit's header.
#include <cuda.h>
#include <dlfcn.h>

#ifndef KINETIC_DRIVER
#define KINETIC_DRIVER "libcuda.so.1"
#endif

static void* library;

const char* kinetic_open(void) {
  library = dlopen(KINETIC_DRIVER, RTLD_NOW);
  return library ? 0 : dlerror();
}

#define FORWARD_AS(name, symbol, parameters, arguments) \
  CUresult name parameters { \
    if (!library) return CUDA_ERROR_NOT_INITIALIZED; \
    CUresult(*call) parameters = dlsym(library, symbol); \
    return call ? call arguments : CUDA_ERROR_NOT_SUPPORTED; \
  }

// The header's macros add a version to some names, and the symbol must have it too.
#define TEXT(name) #name
#define FORWARD(name, parameters, arguments) FORWARD_AS(name, TEXT(name), parameters, arguments)

FORWARD_AS(kinetic_init, "cuInit", (unsigned flags), (flags))
FORWARD_AS(cuCtxCreate, "cuCtxCreate_v2", (CUcontext* context, unsigned flags, CUdevice d), (context, flags, d))
FORWARD(cuDriverGetVersion, (int* version), (version))
FORWARD(cuGetErrorName, (CUresult error, const char** name), (error, name))
FORWARD(cuDeviceGetCount, (int* count), (count))
FORWARD(cuDeviceGet, (CUdevice* d, int ordinal), (d, ordinal))
FORWARD(cuDeviceGetName, (char* name, int size, CUdevice d), (name, size, d))
FORWARD(cuDeviceGetAttribute, (int* value, CUdevice_attribute attribute, CUdevice d), (value, attribute, d))
FORWARD(cuDeviceTotalMem, (size_t* bytes, CUdevice d), (bytes, d))
FORWARD(cuCtxDestroy, (CUcontext context), (context))
FORWARD(cuCtxSynchronize, (void), ())
FORWARD(cuModuleLoadDataEx, (CUmodule* module, const void* image, unsigned count, CUjit_option* options, void** values),
        (module, image, count, options, values))
FORWARD(cuModuleGetFunction, (CUfunction* function, CUmodule module, const char* name), (function, module, name))
FORWARD(cuStreamCreate, (CUstream* stream, unsigned flags), (stream, flags))
FORWARD(cuMemGetInfo, (size_t* free, size_t* total), (free, total))
FORWARD(cuMemAlloc, (CUdeviceptr* address, size_t bytes), (address, bytes))
FORWARD(cuMemFree, (CUdeviceptr address), (address))
FORWARD(cuMemcpyHtoD, (CUdeviceptr to, const void* from, size_t bytes), (to, from, bytes))
FORWARD(cuMemcpyDtoH, (void* to, CUdeviceptr from, size_t bytes), (to, from, bytes))
FORWARD(cuLaunchKernel,
        (CUfunction f, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY, unsigned blockZ,
         unsigned shared, CUstream stream, void** arguments, void** extra),
        (f, gridX, gridY, gridZ, blockX, blockY, blockZ, shared, stream, arguments, extra))
