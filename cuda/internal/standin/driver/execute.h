// Runs a kernel's blocks one after another, with the threads of a block as fibers.
#pragma once
#include <array>
#include <string>

#include "cuda.h"
#include "memory.h"

namespace standin {

constexpr unsigned kMaxThreadsPerBlock = 1024, kMaxSharedBytes = 48 * 1024, kMaxArguments = 6;

// Kernels take integers and pointers only, so that one type of call serves them all.
using Entry = void (*)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);

struct Launch {
  std::string name;
  Entry entry;
  unsigned blocks, threads, sharedBytes;
  std::array<uint64_t, kMaxArguments> arguments;
};

struct Fault {
  CUresult code = CUDA_SUCCESS;
  std::string what;
};

// Stops at the first fault, before the access that would commit it. Only one launch runs at a time.
Fault execute(const Launch& launch, const Heap& heap);

// Passes over the barrier at a place such as "frame.cuh:80", as if it had been deleted. "" restores it.
void dropBarrier(const std::string& place);

}  // namespace standin
