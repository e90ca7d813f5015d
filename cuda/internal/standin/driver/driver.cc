// A strict stand-in for NVIDIA's driver library. It executes the PTX that it is given.
//
// Tests of whole programs steer it through the environment: KINETIC_STANDIN_VERSION is the driver's version,
// KINETIC_STANDIN_MULTIPROCESSORS the size of a device, and KINETIC_STANDIN_FAIL a call that always fails.
// KINETIC_STANDIN_IDLE is for timing the host: no kernel runs, and the file that it names gets what a context cost.
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "control.h"
#include "execute.h"

using namespace standin;

struct CUfunction_st {
  CUcontext context;
  const Routine* kernel;
};

struct CUmodule_st {
  Module routines;
};

struct CUstream_st {
  CUcontext context;
  std::vector<Launch> queue;
};

struct CUcontext_st {
  CUdevice device;
  Heap heap;
  CUresult sticky = CUDA_SUCCESS;  // as on a GPU, a kernel's fault ruins the context
  const char* const idleReport = getenv("KINETIC_STANDIN_IDLE");
  double startSeconds;
  long copiedBytes = 0, callsMade = 0;
  std::deque<CUmodule_st> modules;
  std::deque<CUfunction_st> functions;
  std::deque<CUstream_st> streams{{this, {}}};  // the first is the default stream
};

namespace {

constexpr int kDevices = 2;
constexpr size_t kDefaultMemory = size_t(1) << 30;

struct Injection {
  long skip, times;
  CUresult error;
};

std::mutex mutex;
bool initialised;
size_t memory = kDefaultMemory;
std::set<CUcontext> contexts;
thread_local CUcontext current;
std::map<std::string, Injection> injections;
std::map<std::pair<std::string, int>, long> calls;
std::string lastFault;

#define NAME(error) #error,
const char* const kErrorNames[] = {"CUDA_SUCCESS", STANDIN_ERRORS(NAME)};

CUresult refuse(CUresult code, const std::string& what) {
  lastFault = what;
  std::fprintf(stderr, "stand-in driver: %s\n", what.c_str());
  return code;
}

int setting(const char* name, int otherwise) { return getenv(name) ? std::atoi(getenv(name)) : otherwise; }

double threadSeconds() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

enum Needs { kNothing, kInit, kContext };

CUresult admit(const std::string& function, Needs needs) {
  const bool hasContext = contexts.count(current);
  calls[{function, -1}]++;
  if (hasContext) calls[{function, current->device}]++, current->callsMade++;
  if (needs >= kInit && !initialised) return CUDA_ERROR_NOT_INITIALIZED;
  if (needs == kContext && !hasContext) return refuse(CUDA_ERROR_INVALID_CONTEXT, function + ": this thread has no current context");
  if (needs == kContext && current->sticky) return current->sticky;
  if (const char* failing = getenv("KINETIC_STANDIN_FAIL"); failing && function == failing) return CUDA_ERROR_UNKNOWN;
  const auto found = injections.find(function);
  if (found != injections.end() && found->second.skip-- <= 0 && found->second.times-- > 0) return found->second.error;
  return CUDA_SUCCESS;
}

#define ENTER(function, needs) \
  const std::lock_guard<std::mutex> lock(mutex); \
  if (const CUresult error = admit(function, needs)) return error

// Launches wait until something synchronises with them, and then later streams go first.
CUresult drain(CUcontext context) {
  for (auto stream = context->streams.rbegin(); stream != context->streams.rend(); ++stream) {
    for (const Launch& launch : stream->queue) {
      if (context->sticky || context->idleReport) break;
      if (const Fault fault = execute(launch, context->heap); fault.code) context->sticky = refuse(fault.code, fault.what);
    }
    stream->queue.clear();
  }
  return context->sticky;
}

size_t freeMemory(CUdevice device) {
  size_t used = 0;
  for (const CUcontext context : contexts) used += context->device == device ? context->heap.used() : 0;
  return used < memory ? memory - used : 0;
}

CUresult checkDevice(CUdevice device) { return device >= 0 && device < kDevices ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE; }

CUresult beginCopy(CUdeviceptr address, size_t bytes) {
  if (const CUresult error = drain(current)) return error;
  current->copiedBytes += bytes;
  return current->heap.holds(address, bytes) ? CUDA_SUCCESS : refuse(CUDA_ERROR_INVALID_VALUE, "copy out of the bounds of any allocation");
}

}  // namespace

// As with the real driver, an empty CUDA_VISIBLE_DEVICES hides every device.
CUresult cuInit(unsigned) {
  ENTER("cuInit", kNothing);
  const char* visible = getenv("CUDA_VISIBLE_DEVICES");
  initialised = !visible || *visible;
  return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDriverGetVersion(int* version) {
  *version = setting("KINETIC_STANDIN_VERSION", 12040);
  return CUDA_SUCCESS;
}

CUresult cuGetErrorName(CUresult error, const char** name) {
  if (size_t(error) >= std::size(kErrorNames)) return CUDA_ERROR_INVALID_VALUE;
  *name = kErrorNames[error];
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  ENTER("cuDeviceGetCount", kInit);
  *count = kDevices;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  ENTER("cuDeviceGet", kInit);
  *device = ordinal;
  return checkDevice(ordinal);
}

CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  ENTER("cuDeviceGetName", kInit);
  std::snprintf(name, size, "Kinetic stand-in");
  return checkDevice(device);
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  ENTER("cuDeviceGetAttribute", kInit);
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: *value = setting("KINETIC_STANDIN_MULTIPROCESSORS", 2); break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = 8; break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: *value = 0; break;
    case CU_DEVICE_ATTRIBUTE_CLOCK_RATE: *value = 1410000; break;
    case CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO: *value = 2; break;
    default: return CUDA_ERROR_NOT_SUPPORTED;
  }
  return checkDevice(device);
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) {
  ENTER("cuDeviceTotalMem", kInit);
  *bytes = memory;
  return checkDevice(device);
}

// Like a driver older than the header, it has only this form of the call.
extern "C" CUresult cuCtxCreate_v2(CUcontext* context, unsigned, CUdevice device) {
  ENTER("cuCtxCreate", kInit);
  if (const CUresult error = checkDevice(device)) return error;
  *context = current = new CUcontext_st;
  current->device = device, current->startSeconds = threadSeconds();
  contexts.insert(current);
  return CUDA_SUCCESS;
}

// A real driver frees what is left without a word. Here it is an error, unless a fault has made freeing impossible.
CUresult cuCtxDestroy(CUcontext context) {
  ENTER("cuCtxDestroy", kInit);
  if (!contexts.erase(context)) return CUDA_ERROR_INVALID_CONTEXT;
  const std::unique_ptr<CUcontext_st> doomed(context);
  if (current == context) current = nullptr;
  if (FILE* report = context->idleReport ? std::fopen(context->idleReport, "w") : nullptr) {
    std::fprintf(report, "%g %ld %ld\n", threadSeconds() - context->startSeconds, context->callsMade, context->copiedBytes);
    std::fclose(report);
  }
  if (context->sticky || context->heap.allocations() == 0) return CUDA_SUCCESS;
  return refuse(CUDA_ERROR_ILLEGAL_STATE, "leak of " + std::to_string(context->heap.used()) + " bytes");
}

CUresult cuCtxSynchronize() {
  ENTER("cuCtxSynchronize", kContext);
  return drain(current);
}

CUresult cuModuleLoadDataEx(CUmodule* module, const void* image, unsigned count, CUjit_option* options, void** values) {
  std::map<CUjit_option, void*> given;
  for (unsigned i = 0; i < count; i++) given[options[i]] = values[i];
  const auto log = [&](const char* text) {
    std::snprintf(static_cast<char*>(given[CU_JIT_ERROR_LOG_BUFFER]), size_t(given[CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES]), "%s", text);
  };
  const std::lock_guard<std::mutex> lock(mutex);
  if (const CUresult error = admit("cuModuleLoadDataEx", kContext)) return log("the stand-in was told to fail"), error;
  try {
    *module = &current->modules.emplace_back(CUmodule_st{parse(static_cast<const char*>(image))});
  } catch (const std::exception& error) {
    return log(error.what()), CUDA_ERROR_INVALID_PTX;
  }
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  ENTER("cuModuleGetFunction", kContext);
  const auto found = module->routines.find(name);
  if (found == module->routines.end()) return CUDA_ERROR_NOT_FOUND;
  *function = &current->functions.emplace_back(CUfunction_st{current, &found->second});
  return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  ENTER("cuStreamCreate", kContext);
  if (flags != CU_STREAM_DEFAULT) return CUDA_ERROR_NOT_SUPPORTED;
  *stream = &current->streams.emplace_back(CUstream_st{current, {}});
  return CUDA_SUCCESS;
}

CUresult cuMemGetInfo(size_t* free, size_t* total) {
  ENTER("cuMemGetInfo", kContext);
  *free = freeMemory(current->device), *total = memory;
  return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  ENTER("cuMemAlloc", kContext);
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  *address = bytes <= freeMemory(current->device) ? current->heap.allocate(bytes) : 0;
  if (!*address) return CUDA_ERROR_OUT_OF_MEMORY;
  if (!current->idleReport) std::fill_n(current->heap.shadow(*address), bytes / kWord, Shadow{{kUnwritten, 0}, {0, 0}});
  return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address) {
  ENTER("cuMemFree", kContext);
  if (const CUresult error = drain(current)) return error;
  return current->heap.release(address) ? CUDA_SUCCESS : refuse(CUDA_ERROR_INVALID_VALUE, "free of what is not allocated");
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t bytes) {
  ENTER("cuMemcpyHtoD", kContext);
  if (const CUresult error = beginCopy(to, bytes)) return error;
  for (size_t i = 0; i < bytes && !current->idleReport; i += kWord) current->heap.shadow(to + i)->write.epoch = kFromHost;
  std::memcpy(reinterpret_cast<void*>(to), from, bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t bytes) {
  ENTER("cuMemcpyDtoH", kContext);
  if (const CUresult error = beginCopy(from, bytes)) return error;
  for (size_t i = 0; i < bytes && !current->idleReport; i += kWord) {
    if (current->heap.shadow(from + i)->write.epoch == kUnwritten) return refuse(CUDA_ERROR_INVALID_VALUE, "copy of uninitialised global memory");
  }
  std::memcpy(to, reinterpret_cast<const void*>(from), bytes);
  return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned gridY, unsigned gridZ, unsigned threads, unsigned blockY,
                        unsigned blockZ, unsigned sharedBytes, CUstream stream, void** arguments, void**) {
  ENTER("cuLaunchKernel", kContext);
  // The default stream waits for all the others, and they wait for it.
  const bool alone = !stream;
  if (alone) stream = &current->streams.front(), drain(current);
  if (function->context != current || stream->context != current) {
    return refuse(CUDA_ERROR_INVALID_HANDLE, "the kernel or the stream belongs to another context");
  }
  if (gridY != 1 || gridZ != 1 || blockY != 1 || blockZ != 1) return CUDA_ERROR_NOT_SUPPORTED;
  if (blocks == 0 || blocks > INT32_MAX) return refuse(CUDA_ERROR_INVALID_VALUE, "the number of blocks is beyond the limit");
  if (threads == 0 || threads > function->kernel->maxThreads) return refuse(CUDA_ERROR_INVALID_VALUE, "the number of threads is beyond the limit");
  if (sharedBytes > kMaxSharedBytes) return refuse(CUDA_ERROR_INVALID_VALUE, "shared memory is beyond the limit");
  Launch launch{function->kernel, blocks, threads, sharedBytes, std::vector<uint64_t>(function->kernel->arguments)};
  for (unsigned i = 0; i < launch.arguments.size(); i++) std::memcpy(&launch.arguments[i], arguments[i], sizeof(uint64_t));
  stream->queue.push_back(std::move(launch));
  if (alone) drain(current);
  return CUDA_SUCCESS;
}

void standin_fail(const char* function, long skip, long times, const char* error) {
  const std::lock_guard<std::mutex> lock(mutex);
  size_t code = 0;
  while (code < std::size(kErrorNames) && std::strcmp(kErrorNames[code], error)) code++;
  injections[function] = {skip, times, CUresult(code)};
}

void standin_set_memory(size_t bytes) {
  const std::lock_guard<std::mutex> lock(mutex);
  memory = bytes;
}

void standin_drop_barrier(const char* purpose) {
  const std::lock_guard<std::mutex> lock(mutex);
  dropBarrier(purpose);
}

void standin_reset() {
  const std::lock_guard<std::mutex> lock(mutex);
  injections.clear();
  memory = kDefaultMemory;
  dropBarrier("");
}

long standin_calls(const char* function, int device) {
  const std::lock_guard<std::mutex> lock(mutex);
  return calls[{function, device}];
}

long standin_live_contexts() {
  const std::lock_guard<std::mutex> lock(mutex);
  return contexts.size();
}

long standin_live_allocations() {
  const std::lock_guard<std::mutex> lock(mutex);
  long count = 0;
  for (const CUcontext context : contexts) count += context->heap.allocations();
  return count;
}

const char* standin_take_fault() {
  const std::lock_guard<std::mutex> lock(mutex);
  static std::string taken;
  taken.clear();
  taken.swap(lastFault);
  return taken.c_str();
}
