// The kernels are compiled with -fsanitize=thread, which makes them call __tsan_read8 and its like before
// each access to memory. The sanitizer's library is not linked: those calls come here.
#include "execute.h"

#include <ucontext.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>
#include <vector>

#include "builtins.h"

constexpr size_t kSharedWords = standin::kMaxSharedBytes / standin::kWord;
double sharedMemory[kSharedWords];

namespace standin {
namespace {

constexpr size_t kStackBytes = 64 * 1024 + 320;  // not a power of two, or the stacks would share cache sets

// A place to resume. Switching with these is many times faster than with swapcontext, which makes a system call.
using Resume = void* [5];

struct Place {
  const char* file;
  int line;
};

struct Fiber {
  bool started;
  Resume resume;
  Place waitsAt;  // no file once the kernel has returned
};

const Launch* launch;
const Heap* heap;
unsigned block, thread;
uint64_t epoch = kFirstEpoch, launchEpoch, blockEpoch;
Shadow sharedShadow[kSharedWords];
Fiber fibers[kMaxThreadsPerBlock];
Resume scheduler;
char* const stacks = static_cast<char*>(reserve(kStackBytes * kMaxThreadsPerBlock));
Fault fault;
std::string droppedBarrier;

[[gnu::noinline, noreturn]] void jump(Resume to) { __builtin_longjmp(to, 1); }

[[gnu::noinline]] void switchFiber(Resume from, Resume to) {
  if (!__builtin_setjmp(from)) jump(to);
}

void runFiber() {
  for (;;) {
    const auto& a = launch->arguments;
    launch->entry(a[0], a[1], a[2], a[3], a[4], a[5]);
    fibers[thread].waitsAt = {};
    switchFiber(fibers[thread].resume, scheduler);
  }
}

[[gnu::noinline]] void startFiber() {
  static ucontext_t context;
  if (__builtin_setjmp(scheduler)) return;
  fibers[thread].started = true;
  getcontext(&context);
  context.uc_stack = {stacks + thread * kStackBytes, 0, kStackBytes};
  makecontext(&context, runFiber, 0);
  setcontext(&context);
}

void record(CUresult code, const char* what) {
  fault = {code, launch->name + ", block " + std::to_string(block) + ", thread " + std::to_string(thread) + ": " + what};
}

[[gnu::cold, gnu::noinline, noreturn]] void stop(CUresult code, const char* what) {
  record(code, what);
  jump(scheduler);
}

// Whether nothing orders an earlier access before what this thread does now.
inline bool unordered(Access a) { return a.epoch == epoch && a.thread != thread; }
inline bool byAnotherBlock(Access a) { return a.epoch >= launchEpoch && a.epoch < blockEpoch; }

template <bool writes>
inline void touchShared(Shadow& word) {
  if (unordered(word.write) || (writes && unordered(word.read))) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "race in shared memory: a barrier is missing");
  }
  if (writes) {
    word.write = {epoch, thread};
  } else if (word.write.epoch < blockEpoch) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "read of uninitialised shared memory");
  } else if (word.read.epoch != epoch) {
    word.read = {epoch, thread};  // the first reader is enough, since a thread runs to its barrier unbroken
  }
}

template <bool writes>
inline void touchGlobal(Shadow& word) {
  if (word.write.epoch == kUnallocated) stop(CUDA_ERROR_ILLEGAL_ADDRESS, "access out of the bounds of any allocation");
  if (unordered(word.write) || (writes && unordered(word.read))) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "race in global memory: a barrier is missing");
  }
  if (byAnotherBlock(word.write) || (writes && byAnotherBlock(word.read))) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "race in global memory between two blocks");
  }
  if (writes) {
    word.write = {epoch, thread};
  } else if (word.write.epoch == kUnwritten) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "read of uninitialised global memory");
  } else if (word.read.epoch != epoch && !byAnotherBlock(word.read)) {
    word.read = {epoch, thread};
  }
}

template <bool writes>
inline void touch(const void* pointer) {
  const uintptr_t address = uintptr_t(pointer), offset = address - uintptr_t(sharedMemory);
  if (offset < launch->sharedBytes) return touchShared<writes>(sharedShadow[offset / kWord]);
  if (address - uintptr_t(stacks + thread * kStackBytes) < kStackBytes) return;
  if (Shadow* word = heap->shadow(address)) return touchGlobal<writes>(*word);
  const bool nearShared = offset + kMaxSharedBytes < 3 * kMaxSharedBytes;
  stop(CUDA_ERROR_ILLEGAL_ADDRESS, nearShared ? "access out of the bounds of shared memory" : "access to memory that is not this device's");
}

template <bool writes>
inline void touchRange(const void* pointer, size_t bytes) {
  for (size_t i = 0; i < bytes; i += kWord) touch<writes>(static_cast<const char*>(pointer) + i);
}

// Ascending, descending and shuffled take turns, for threads and for blocks.
void arrange(std::vector<unsigned>& order, unsigned count, unsigned turn) {
  order.resize(count);
  std::iota(order.begin(), order.end(), 0);
  if (turn % 3 == 1) std::reverse(order.begin(), order.end());
  if (turn % 3 == 2) std::shuffle(order.begin(), order.end(), std::minstd_rand(turn));
}

bool runBlock(const std::vector<unsigned>& order) {
  blockEpoch = ++epoch;
  for (;; epoch++) {
    for (const unsigned next : order) {
      thread = next;
      fibers[thread].started ? switchFiber(scheduler, fibers[thread].resume) : startFiber();
      if (fault.code != CUDA_SUCCESS) return false;
      const Place own = fibers[thread].waitsAt, first = fibers[order[0]].waitsAt;
      if (own.file != first.file || own.line != first.line) {
        record(CUDA_ERROR_LAUNCH_FAILED, "the threads of a block do not all reach the same barrier");
        return false;
      }
    }
    if (!fibers[thread].waitsAt.file) return true;
  }
}

[[gnu::cold]] bool isDropped(const char* file, int line) {
  const char* slash = std::strrchr(file, '/');
  return droppedBarrier == std::string(slash ? slash + 1 : file) + ":" + std::to_string(line);
}

}  // namespace

Fault execute(const Launch& what, const Heap& where) {
  static unsigned launches, blocksRun;
  launch = &what, heap = &where, fault = {};
  launchEpoch = ++epoch;
  std::vector<unsigned> blocks, threads;
  arrange(blocks, what.blocks, launches++);
  for (const unsigned next : blocks) {
    block = next;
    arrange(threads, what.threads, blocksRun++);
    if (!runBlock(threads)) {
      for (Fiber& fiber : fibers) fiber.started = false;
      break;
    }
  }
  return fault;
}

void dropBarrier(const std::string& place) { droppedBarrier = place; }

Index threadIndex() { return {thread}; }
Index blockIndex() { return {block}; }
Index blockSize() { return {launch->threads}; }

void barrier(const char* file, int line) {
  if (!droppedBarrier.empty() && isDropped(file, line)) return;
  fibers[thread].waitsAt = {file, line};
  switchFiber(fibers[thread].resume, scheduler);
}

extern "C" {
void __tsan_init() {}
void __tsan_read1(void* p) { touch<false>(p); }
void __tsan_read4(void* p) { touch<false>(p); }
void __tsan_read8(void* p) { touch<false>(p); }
void __tsan_read16(void* p) { touchRange<false>(p, 16); }
void __tsan_unaligned_read16(void* p) { touchRange<false>(p, 16); }
void __tsan_read_range(void* p, size_t bytes) { touchRange<false>(p, bytes); }
void __tsan_write1(void* p) { touch<true>(p); }
void __tsan_write4(void* p) { touch<true>(p); }
void __tsan_write8(void* p) { touch<true>(p); }
void __tsan_write16(void* p) { touchRange<true>(p, 16); }
void __tsan_unaligned_write16(void* p) { touchRange<true>(p, 16); }
void __tsan_write_range(void* p, size_t bytes) { touchRange<true>(p, bytes); }
}

}  // namespace standin
