// The threads of a block take each instruction together. That order hides no race: two accesses conflict
// if different threads make them with no barrier in between, whichever comes first.
#include "execute.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>
#include <stdexcept>

namespace standin {
namespace {

// Shared memory does not start at 0, so that a kernel which forgets its base is caught.
constexpr uint32_t kSharedBase = 1 << 20;
constexpr unsigned kSeveralThreads = 0xffff;

const Launch* launch;
const Heap* heap;
unsigned block, thread;
uint64_t epoch = kFirstEpoch, launchEpoch, blockEpoch;
uint64_t sharedMemory[kMaxSharedBytes / kWord];
Shadow sharedShadow[kMaxSharedBytes / kWord];
std::map<const Routine*, std::vector<uint64_t>> registers;
std::string droppedBarrier;

[[gnu::cold, gnu::noinline, noreturn]] void stop(CUresult code, const char* what) {
  throw Fault{code, launch->kernel->name + ", block " + std::to_string(block) + ", thread " + std::to_string(thread) + ": " + what};
}

// Whether nothing orders an earlier access before what this thread does now.
inline bool unordered(Access a) { return a.epoch == epoch && a.thread != thread; }
inline bool byAnotherBlock(Access a) { return a.epoch >= launchEpoch && a.epoch < blockEpoch; }

inline void noteRead(Shadow& word) { word.read = {epoch, unordered(word.read) ? kSeveralThreads : thread}; }

inline void* touchShared(uint32_t address, bool writes) {
  const uint32_t offset = address - kSharedBase;
  if (offset >= launch->sharedBytes) stop(CUDA_ERROR_ILLEGAL_ADDRESS, "access out of the bounds of shared memory");
  Shadow& word = sharedShadow[offset / kWord];
  if (unordered(word.write) || (writes && unordered(word.read))) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "race in shared memory: a barrier is missing");
  }
  if (writes) {
    word.write = {epoch, thread};
  } else if (word.write.epoch < blockEpoch) {
    stop(CUDA_ERROR_LAUNCH_FAILED, "read of uninitialised shared memory");
  } else {
    noteRead(word);
  }
  return &sharedMemory[offset / kWord];
}

inline void* touchGlobal(uint64_t address, bool writes) {
  Shadow* const found = heap->shadow(address);
  if (!found) stop(CUDA_ERROR_ILLEGAL_ADDRESS, "access to memory that is not this device's");
  Shadow& word = *found;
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
  } else if (!byAnotherBlock(word.read)) {
    noteRead(word);
  }
  return reinterpret_cast<void*>(address);
}

template <bool writes, bool shared>
void access(const Instruction& in, const Lanes& lanes) {
  const uint64_t* const addresses = lanes.row(in.in[0]);
  const uint64_t mask = in.bytes == 4 ? UINT32_MAX : UINT64_MAX, alignment = std::max<uint64_t>(in.bytes, kWord);
  for (size_t k = 0; k * kWord < in.bytes; k++) {
    uint64_t* const values = lanes.row(writes ? in.in[1] : in.out[k]);
    for (const unsigned t : lanes.active) {
      thread = t;
      const uint64_t start = addresses[t] + in.offset, address = start + k * kWord;
      if (start & (alignment - 1)) stop(CUDA_ERROR_MISALIGNED_ADDRESS, "misaligned access");
      auto* const word = static_cast<uint64_t*>(shared ? touchShared(address, writes) : touchGlobal(address, writes));
      writes ? *word = values[t] : values[t] = *word & mask;
    }
  }
}

uint64_t givenValue(const std::string& name) {
  if (name == "%ntid.x") return launch->threads;
  if (name == "%ctaid.x") return block;
  if (name == "block_memory") return kSharedBase;
  if (name.starts_with("argument")) return launch->arguments.at(std::stoul(name.substr(8)));
  if (name.starts_with("0d")) return std::stoull(name.substr(2), nullptr, 16);
  return name == "%operand" || name == "%result" || name == "%tid.x" ? 0 : std::stoll(name);
}

// Returns a routine's registers, which last for the launch.
Lanes enter(const Routine& routine, const std::vector<unsigned>& active) {
  std::vector<uint64_t>& cells = registers[&routine];
  const bool isNew = cells.empty();
  // Until it is written, a register holds a NaN, and no address.
  cells.resize(size_t(routine.rows) * launch->threads, 0x7ff8dead7ff8deadu);
  const Lanes lanes{cells.data(), launch->threads, active};
  for (const auto& [name, index] : routine.given) {
    if (isNew || name == "%ctaid.x") std::fill_n(lanes.row(index), lanes.threads, givenValue(name));
    if (isNew && name == "%tid.x") std::iota(lanes.row(index), lanes.row(index) + lanes.threads, 0);
  }
  return lanes;
}

void run(const Routine& routine, Lanes& lanes);

void call(const Instruction& in, const Lanes& lanes) {
  Lanes inner = enter(*in.callee, lanes.active);
  std::copy_n(lanes.row(in.in[0]), lanes.threads, inner.row(in.callee->given.at("%operand")));
  run(*in.callee, inner);
  const uint64_t* const result = inner.row(in.callee->given.at("%result"));
  for (const unsigned t : lanes.active) lanes.row(in.out[0])[t] = result[t];
}

// Threads that part at a branch wait, and those furthest behind go first. So they meet again where their paths do.
void run(const Routine& routine, Lanes& lanes) {
  std::map<size_t, std::vector<unsigned>> waiting;
  for (size_t pc = 0;;) {
    if (!waiting.empty() && (lanes.active.empty() || waiting.begin()->first == pc)) {
      const auto first = waiting.extract(waiting.begin());
      pc = first.key();
      lanes.active.insert(lanes.active.end(), first.mapped().begin(), first.mapped().end());
    }
    if (lanes.active.empty()) return;
    const Instruction& in = routine.code.at(pc++);
    switch (in.kind) {
      case Kind::kArithmetic: in.compute(in, lanes); break;
      case Kind::kLoad: in.shared ? access<false, true>(in, lanes) : access<false, false>(in, lanes); break;
      case Kind::kStore: in.shared ? access<true, true>(in, lanes) : access<true, false>(in, lanes); break;
      case Kind::kCall: call(in, lanes); break;
      case Kind::kReturn: lanes.active.clear(); break;
      case Kind::kBarrier:
        if (in.note == droppedBarrier) break;
        if (lanes.active.size() < lanes.threads) {
          stop(CUDA_ERROR_LAUNCH_FAILED, "the threads of a block do not all reach the same barrier");
        }
        epoch++;
        break;
      case Kind::kBranch: {
        const uint64_t* const stays = lanes.row(in.in[0]);
        const auto leaving = std::partition(lanes.active.begin(), lanes.active.end(), [=](unsigned t) { return stays[t]; });
        if (leaving == lanes.active.end()) break;
        if (in.target < pc && leaving != lanes.active.begin()) throw std::runtime_error("a loop must close unconditionally");
        waiting[in.target].insert(waiting[in.target].end(), leaving, lanes.active.end());
        lanes.active.erase(leaving, lanes.active.end());
      }
    }
  }
}

// Ascending, descending and shuffled take turns, for threads and for blocks.
std::vector<unsigned> arrange(unsigned count, unsigned turn) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (turn % 3 == 1) std::reverse(order.begin(), order.end());
  if (turn % 3 == 2) std::shuffle(order.begin(), order.end(), std::minstd_rand(turn));
  return order;
}

}  // namespace

Fault execute(const Launch& what, const Heap& where) try {
  static unsigned launches, blocksRun;
  launch = &what, heap = &where, launchEpoch = ++epoch;
  registers.clear();
  for (const unsigned next : arrange(what.blocks, launches++)) {
    block = next, blockEpoch = ++epoch;
    Lanes lanes = enter(*what.kernel, arrange(what.threads, blocksRun++));
    run(*what.kernel, lanes);
  }
  return {};
} catch (const Fault& fault) {
  return fault;
} catch (const std::exception& error) {
  return {CUDA_ERROR_ILLEGAL_INSTRUCTION, what.kernel->name + ": " + error.what()};
}

void dropBarrier(const std::string& purpose) { droppedBarrier = purpose; }

}  // namespace standin
