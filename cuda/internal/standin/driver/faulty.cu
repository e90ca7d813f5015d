// Kernels with one fault each, for the tests that show that the stand-in catches it.
using int64 = long long;
extern __shared__ double sharedMemory[];

#define KERNEL(name) extern "C" __global__ void name([[maybe_unused]] double* data, [[maybe_unused]] int64 n)

// Each thread takes its neighbour's number, across a barrier if n is not 0.
KERNEL(faulty_rotate) {
  sharedMemory[threadIdx.x] = threadIdx.x;
  if (n) __syncthreads();
  data[threadIdx.x] = sharedMemory[(threadIdx.x + 1) % blockDim.x];
}

KERNEL(faulty_overwrite_after_read) {
  sharedMemory[threadIdx.x] = 1;
  __syncthreads();
  data[threadIdx.x] = sharedMemory[(threadIdx.x + 1) % blockDim.x];
  sharedMemory[threadIdx.x] = 2;
}

KERNEL(faulty_divergent_barrier) {
  if (threadIdx.x == 1) __syncthreads();
}

KERNEL(faulty_write_global) { data[n] = 1; }
KERNEL(faulty_read_global) { sharedMemory[threadIdx.x] = data[n]; }
KERNEL(faulty_write_shared) { sharedMemory[n] = 1; }
KERNEL(faulty_read_shared) { data[threadIdx.x] = sharedMemory[n]; }

// Writes each thread's place in the order of execution. The counter is hidden from the checks.
[[gnu::no_sanitize_thread, gnu::noinline]] static double nextTicket() {
  static double ticket;
  return ticket++;
}
KERNEL(faulty_record_order) { data[threadIdx.x] = nextTicket(); }
