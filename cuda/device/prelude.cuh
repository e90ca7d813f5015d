// What the kernels need of CUDA C++. nvcc has it built in, and the stand-in driver
// brings its own. clang is run without NVIDIA's headers, and gets it here.
#pragma once

#if defined(__clang__) && defined(__CUDA__) && !defined(__device__)
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __shared__ __attribute__((shared))
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...) __attribute__((launch_bounds(__VA_ARGS__)))
#include <__clang_cuda_builtin_vars.h>

static __device__ __forceinline__ double fma(double a, double b, double c) { return __builtin_fma(a, b, c); }
static __device__ __forceinline__ double fabs(double x) { return __builtin_fabs(x); }
static __device__ __forceinline__ double sqrt(double x) { return __builtin_sqrt(x); }
static __device__ __forceinline__ double rint(double x) { return __builtin_rint(x); }
static __device__ __forceinline__ long long __double_as_longlong(double x) { return __builtin_bit_cast(long long, x); }
static __device__ __forceinline__ double __longlong_as_double(long long x) { return __builtin_bit_cast(double, x); }
#endif

// Arrays stay in registers only if every function is inlined and every loop over them is unrolled.
#define INLINE __device__ __forceinline__
#define OUT_OF_LINE __device__ __attribute__((noinline))
#ifndef UNROLL
#define UNROLL _Pragma("unroll")
#endif

using int64 = long long;

// The block's shared memory, whose size the launch sets.
extern __shared__ double sharedMemory[];

template <class T>
static INLINE T lesser(T a, T b) { return a < b ? a : b; }

template <class T>
static INLINE T greater(T a, T b) { return a > b ? a : b; }
