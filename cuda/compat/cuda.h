// Stands before the toolkit's cuda.h on the include path, so that gorgonia.org/cu builds and starts unmodified.
#pragma once
#include_next <cuda.h>

#include "weak.h"

// cu exits the program at start-up if cuInit fails, as it does on a node with no GPU.
// Here it seems to succeed; package driver calls the real one, and reports its error.
static inline CUresult kinetic_cuInit(unsigned int flags) {
  (void)flags;
  return CUDA_SUCCESS;
}
#define cuInit kinetic_cuInit

// Every driver has this call in its older form, which a program built with CUDA 13 would otherwise not use.
__attribute__((weak)) CUresult kinetic_cuCtxCreate(CUcontext* context, unsigned int flags, CUdevice device);
#undef cuCtxCreate
#define cuCtxCreate kinetic_cuCtxCreate

#if CUDA_VERSION >= 13000
// CUDA 13 changed four more calls. These give cu the forms that it was written for.

static inline CUmemLocation kinetic_location(CUdevice device) {
  CUmemLocation location = {device < 0 ? CU_MEM_LOCATION_TYPE_HOST : CU_MEM_LOCATION_TYPE_DEVICE, device};
  return location;
}

static inline CUresult kinetic_cuMemAdvise(CUdeviceptr start, size_t size, CUmem_advise advice, CUdevice device) {
  return cuMemAdvise(start, size, advice, kinetic_location(device));
}
#undef cuMemAdvise
#define cuMemAdvise kinetic_cuMemAdvise

static inline CUresult kinetic_cuMemPrefetchAsync(CUdeviceptr start, size_t size, CUdevice device, CUstream stream) {
  return cuMemPrefetchAsync(start, size, kinetic_location(device), 0, stream);
}
#undef cuMemPrefetchAsync
#define cuMemPrefetchAsync kinetic_cuMemPrefetchAsync

static inline CUresult kinetic_cuGraphAddDependencies(CUgraph graph, const CUgraphNode* from, const CUgraphNode* to, size_t count) {
  return cuGraphAddDependencies(graph, from, to, NULL, count);
}
#undef cuGraphAddDependencies
#define cuGraphAddDependencies kinetic_cuGraphAddDependencies

static inline CUresult kinetic_cuGraphGetEdges(CUgraph graph, CUgraphNode* from, CUgraphNode* to, size_t* count) {
  return cuGraphGetEdges(graph, from, to, NULL, count);
}
#undef cuGraphGetEdges
#define cuGraphGetEdges kinetic_cuGraphGetEdges
#endif
