// CUDA C++ for the host compiler: what a kernel's source needs in order to run in the stand-in.
#pragma once
#include <math.h>

namespace standin {
struct Index {
  unsigned x;
};
[[gnu::const]] Index threadIndex();
[[gnu::const]] Index blockIndex();
[[gnu::const]] Index blockSize();
void barrier(const char* file, int line);
}  // namespace standin

#define __device__
#define __global__
#define __shared__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...)
#define __syncthreads() standin::barrier(__FILE__, __LINE__)
#define __double_as_longlong(x) __builtin_bit_cast(long long, x)
#define __longlong_as_double(x) __builtin_bit_cast(double, (long long)(x))
#define threadIdx standin::threadIndex()
#define blockIdx standin::blockIndex()
#define blockDim standin::blockSize()
#define UNROLL
