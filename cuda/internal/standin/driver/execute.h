// Runs a kernel's blocks one after another, and checks each access that they make.
#pragma once
#include <string>
#include <vector>

#include "cuda.h"
#include "memory.h"
#include "program.h"

namespace standin {

constexpr unsigned kMaxSharedBytes = 48 * 1024;

struct Launch {
  const Routine* kernel;
  unsigned blocks, threads, sharedBytes;
  std::vector<uint64_t> arguments;
};

struct Fault {
  CUresult code = CUDA_SUCCESS;
  std::string what;
};

// Stops at the first fault, before the access that would commit it. Only one launch runs at a time.
Fault execute(const Launch& launch, const Heap& heap);

// Passes over the barriers with a purpose such as "exchange", as if they had been deleted. "" restores them.
void dropBarrier(const std::string& purpose);

}  // namespace standin
