// Declarations for as much of the driver's interface as gorgonia.org/cu refers to, worked out from that
// package's source. They match only the stand-in, whose soname keeps a real driver from being loaded in its place.
// They have the form of CUDA 13, so that every test also goes through cuda/compat.
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "constants.h"

#define CUDA_VERSION 13000

#ifdef __cplusplus
extern "C" {
#endif

typedef int CUdevice;
typedef unsigned long long CUdeviceptr;
typedef uint32_t cuuint32_t;
typedef void (*CUhostFn)(void*);
typedef struct CUcontext_st* CUcontext;
typedef struct CUmodule_st* CUmodule;
typedef struct CUfunction_st* CUfunction;
typedef struct CUstream_st* CUstream;
typedef struct CUevent_st* CUevent;
typedef struct CUarray_st* CUarray;
typedef struct CUtexref_st* CUtexref;
typedef struct CUsurfref_st* CUsurfref;
typedef struct CUgraph_st* CUgraph;
typedef struct CUgraphExec_st* CUgraphExec;
typedef struct CUgraphNode_st* CUgraphNode;
typedef struct CUlinkState_st* CUlinkState;
typedef struct CUctxCreateParams_st CUctxCreateParams;
typedef struct CUgraphEdgeData_st CUgraphEdgeData;
typedef unsigned CUaddress_mode, CUarray_format, CUdevice_P2PAttribute, CUfilter_mode, CUfunc_cache, CUfunction_attribute,
    CUjitInputType, CUjit_option, CUlimit, CUmem_advise, CUmemorytype, CUpointer_attribute, CUsharedconfig;
typedef enum { CU_MEM_LOCATION_TYPE_DEVICE, CU_MEM_LOCATION_TYPE_HOST } CUmemLocationType;

typedef struct { char bytes[16]; } CUuuid;
typedef struct { CUmemLocationType type; int id; } CUmemLocation;
typedef struct { size_t Width, Height; CUarray_format Format; unsigned NumChannels; } CUDA_ARRAY_DESCRIPTOR;
typedef struct { size_t Width, Height, Depth; CUarray_format Format; unsigned NumChannels, Flags; } CUDA_ARRAY3D_DESCRIPTOR;
typedef struct { CUhostFn fn; void* userData; } CUDA_HOST_NODE_PARAMS;
typedef struct { CUdeviceptr dst; size_t pitch, width, height; unsigned value, elementSize; } CUDA_MEMSET_NODE_PARAMS;
typedef struct {
  CUfunction func;
  unsigned gridDimX, gridDimY, gridDimZ, blockDimX, blockDimY, blockDimZ, sharedMemBytes;
} CUDA_KERNEL_NODE_PARAMS;
typedef struct {
  size_t WidthInBytes, Height, Depth;
  size_t srcXInBytes, srcY, srcZ, srcLOD, srcPitch, srcHeight, dstXInBytes, dstY, dstZ, dstLOD, dstPitch, dstHeight;
  CUmemorytype srcMemoryType, dstMemoryType;
  void *srcHost, *dstHost, *reserved0, *reserved1;
  CUdeviceptr srcDevice, dstDevice;
  CUarray srcArray, dstArray;
  CUcontext srcContext, dstContext;
} CUDA_MEMCPY2D, CUDA_MEMCPY3D, CUDA_MEMCPY3D_PEER;

// The real header gives changed calls their versions in this way.
#define cuCtxCreate cuCtxCreate_v4
#define cuMemAdvise cuMemAdvise_v2
#define cuMemPrefetchAsync cuMemPrefetchAsync_v2
#define cuGraphAddDependencies cuGraphAddDependencies_v2
#define cuGraphGetEdges cuGraphGetEdges_v2

CUresult cuInit(unsigned);
CUresult cuGetErrorName(CUresult, const char**);
CUresult cuDeviceGetCount(int*);
CUresult cuDeviceGet(CUdevice*, int);
CUresult cuDeviceGetName(char*, int, CUdevice);
CUresult cuDeviceGetAttribute(int*, CUdevice_attribute, CUdevice);
CUresult cuDeviceTotalMem(size_t*, CUdevice);
CUresult cuCtxCreate(CUcontext*, CUctxCreateParams*, unsigned, CUdevice);
CUresult cuCtxDestroy(CUcontext);
CUresult cuCtxSynchronize(void);
CUresult cuModuleLoadData(CUmodule*, const void*);
CUresult cuModuleGetFunction(CUfunction*, CUmodule, const char*);
CUresult cuStreamCreate(CUstream*, unsigned);
CUresult cuMemGetInfo(size_t*, size_t*);
CUresult cuMemAlloc(CUdeviceptr*, size_t);
CUresult cuMemFree(CUdeviceptr);
CUresult cuMemcpyHtoD(CUdeviceptr, const void*, size_t);
CUresult cuMemcpyDtoH(void*, CUdeviceptr, size_t);
CUresult cuLaunchKernel(CUfunction, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, CUstream, void**, void**);

// The backend calls none of the rest. The driver defines this macro to make each of them fail.
#ifndef UNSUPPORTED
#define UNSUPPORTED ;
#endif
CUresult cuArray3DCreate(CUarray*, const CUDA_ARRAY3D_DESCRIPTOR*) UNSUPPORTED
CUresult cuArray3DGetDescriptor(CUDA_ARRAY3D_DESCRIPTOR*, CUarray) UNSUPPORTED
CUresult cuArrayCreate(CUarray*, const CUDA_ARRAY_DESCRIPTOR*) UNSUPPORTED
CUresult cuArrayDestroy(CUarray) UNSUPPORTED
CUresult cuArrayGetDescriptor(CUDA_ARRAY_DESCRIPTOR*, CUarray) UNSUPPORTED
CUresult cuCtxDisablePeerAccess(CUcontext) UNSUPPORTED
CUresult cuCtxEnablePeerAccess(CUcontext, unsigned) UNSUPPORTED
CUresult cuCtxGetApiVersion(CUcontext, unsigned*) UNSUPPORTED
CUresult cuCtxGetCacheConfig(CUfunc_cache*) UNSUPPORTED
CUresult cuCtxGetCurrent(CUcontext*) UNSUPPORTED
CUresult cuCtxGetDevice(CUdevice*) UNSUPPORTED
CUresult cuCtxGetFlags(unsigned*) UNSUPPORTED
CUresult cuCtxGetLimit(size_t*, CUlimit) UNSUPPORTED
CUresult cuCtxGetSharedMemConfig(CUsharedconfig*) UNSUPPORTED
CUresult cuCtxGetStreamPriorityRange(int*, int*) UNSUPPORTED
CUresult cuCtxPopCurrent(CUcontext*) UNSUPPORTED
CUresult cuCtxPushCurrent(CUcontext) UNSUPPORTED
CUresult cuCtxResetPersistingL2Cache(void) UNSUPPORTED
CUresult cuCtxSetCacheConfig(CUfunc_cache) UNSUPPORTED
CUresult cuCtxSetCurrent(CUcontext) UNSUPPORTED
CUresult cuCtxSetLimit(CUlimit, size_t) UNSUPPORTED
CUresult cuCtxSetSharedMemConfig(CUsharedconfig) UNSUPPORTED
CUresult cuDeviceCanAccessPeer(int*, CUdevice, CUdevice) UNSUPPORTED
CUresult cuDeviceGetP2PAttribute(int*, CUdevice_P2PAttribute, CUdevice, CUdevice) UNSUPPORTED
CUresult cuDeviceGetUuid(CUuuid*, CUdevice) UNSUPPORTED
CUresult cuDevicePrimaryCtxGetState(CUdevice, unsigned*, int*) UNSUPPORTED
CUresult cuDevicePrimaryCtxRelease(CUdevice) UNSUPPORTED
CUresult cuDevicePrimaryCtxReset(CUdevice) UNSUPPORTED
CUresult cuDevicePrimaryCtxRetain(CUcontext*, CUdevice) UNSUPPORTED
CUresult cuDevicePrimaryCtxSetFlags(CUdevice, unsigned) UNSUPPORTED
CUresult cuDriverGetVersion(int*) UNSUPPORTED
CUresult cuEventCreate(CUevent*, unsigned) UNSUPPORTED
CUresult cuEventDestroy(CUevent) UNSUPPORTED
CUresult cuEventElapsedTime(float*, CUevent, CUevent) UNSUPPORTED
CUresult cuEventQuery(CUevent) UNSUPPORTED
CUresult cuEventRecord(CUevent, CUstream) UNSUPPORTED
CUresult cuEventSynchronize(CUevent) UNSUPPORTED
CUresult cuFuncGetAttribute(int*, CUfunction_attribute, CUfunction) UNSUPPORTED
CUresult cuFuncSetCacheConfig(CUfunction, CUfunc_cache) UNSUPPORTED
CUresult cuFuncSetSharedMemConfig(CUfunction, CUsharedconfig) UNSUPPORTED
CUresult cuGraphAddChildGraphNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t, CUgraph) UNSUPPORTED
CUresult cuGraphAddDependencies(CUgraph, const CUgraphNode*, const CUgraphNode*, const CUgraphEdgeData*, size_t) UNSUPPORTED
CUresult cuGraphAddEmptyNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t) UNSUPPORTED
CUresult cuGraphAddHostNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t, const CUDA_HOST_NODE_PARAMS*) UNSUPPORTED
CUresult cuGraphAddKernelNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t, const CUDA_KERNEL_NODE_PARAMS*) UNSUPPORTED
CUresult cuGraphAddMemcpyNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t, const CUDA_MEMCPY3D*, CUcontext) UNSUPPORTED
CUresult cuGraphAddMemsetNode(CUgraphNode*, CUgraph, const CUgraphNode*, size_t, const CUDA_MEMSET_NODE_PARAMS*, CUcontext) UNSUPPORTED
CUresult cuGraphClone(CUgraph*, CUgraph) UNSUPPORTED
CUresult cuGraphCreate(CUgraph*, unsigned) UNSUPPORTED
CUresult cuGraphDestroy(CUgraph) UNSUPPORTED
CUresult cuGraphDestroyNode(CUgraphNode) UNSUPPORTED
CUresult cuGraphExecDestroy(CUgraphExec) UNSUPPORTED
CUresult cuGraphGetEdges(CUgraph, CUgraphNode*, CUgraphNode*, CUgraphEdgeData*, size_t*) UNSUPPORTED
CUresult cuLinkAddData(CUlinkState, CUjitInputType, void*, size_t, const char*, unsigned, CUjit_option*, void**) UNSUPPORTED
CUresult cuLinkAddFile(CUlinkState, CUjitInputType, const char*, unsigned, CUjit_option*, void**) UNSUPPORTED
CUresult cuLinkComplete(CUlinkState, void**, size_t*) UNSUPPORTED
CUresult cuLinkCreate(unsigned, CUjit_option*, void**, CUlinkState*) UNSUPPORTED
CUresult cuLinkDestroy(CUlinkState) UNSUPPORTED
CUresult cuMemAdvise(CUdeviceptr, size_t, CUmem_advise, CUmemLocation) UNSUPPORTED
CUresult cuMemAllocManaged(CUdeviceptr*, size_t, unsigned) UNSUPPORTED
CUresult cuMemAllocPitch(CUdeviceptr*, size_t*, size_t, size_t, unsigned) UNSUPPORTED
CUresult cuMemFreeHost(void*) UNSUPPORTED
CUresult cuMemGetAddressRange(CUdeviceptr*, size_t*, CUdeviceptr) UNSUPPORTED
CUresult cuMemPrefetchAsync(CUdeviceptr, size_t, CUmemLocation, unsigned, CUstream) UNSUPPORTED
CUresult cuMemcpy(CUdeviceptr, CUdeviceptr, size_t) UNSUPPORTED
CUresult cuMemcpy2D(const CUDA_MEMCPY2D*) UNSUPPORTED
CUresult cuMemcpy2DAsync(const CUDA_MEMCPY2D*, CUstream) UNSUPPORTED
CUresult cuMemcpy2DUnaligned(const CUDA_MEMCPY2D*) UNSUPPORTED
CUresult cuMemcpy3D(const CUDA_MEMCPY3D*) UNSUPPORTED
CUresult cuMemcpy3DAsync(const CUDA_MEMCPY3D*, CUstream) UNSUPPORTED
CUresult cuMemcpy3DPeer(const CUDA_MEMCPY3D_PEER*) UNSUPPORTED
CUresult cuMemcpy3DPeerAsync(const CUDA_MEMCPY3D_PEER*, CUstream) UNSUPPORTED
CUresult cuMemcpyAsync(CUdeviceptr, CUdeviceptr, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyAtoA(CUarray, size_t, CUarray, size_t, size_t) UNSUPPORTED
CUresult cuMemcpyAtoD(CUdeviceptr, CUarray, size_t, size_t) UNSUPPORTED
CUresult cuMemcpyAtoH(void*, CUarray, size_t, size_t) UNSUPPORTED
CUresult cuMemcpyAtoHAsync(void*, CUarray, size_t, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyDtoA(CUarray, size_t, CUdeviceptr, size_t) UNSUPPORTED
CUresult cuMemcpyDtoD(CUdeviceptr, CUdeviceptr, size_t) UNSUPPORTED
CUresult cuMemcpyDtoDAsync(CUdeviceptr, CUdeviceptr, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyDtoHAsync(void*, CUdeviceptr, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyHtoA(CUarray, size_t, void*, size_t) UNSUPPORTED
CUresult cuMemcpyHtoAAsync(CUarray, size_t, void*, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyHtoDAsync(CUdeviceptr, void*, size_t, CUstream) UNSUPPORTED
CUresult cuMemcpyPeer(CUdeviceptr, CUcontext, CUdeviceptr, CUcontext, size_t) UNSUPPORTED
CUresult cuMemcpyPeerAsync(CUdeviceptr, CUcontext, CUdeviceptr, CUcontext, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD16(CUdeviceptr, unsigned short, size_t) UNSUPPORTED
CUresult cuMemsetD16Async(CUdeviceptr, unsigned short, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD2D16(CUdeviceptr, size_t, unsigned short, size_t, size_t) UNSUPPORTED
CUresult cuMemsetD2D16Async(CUdeviceptr, size_t, unsigned short, size_t, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD2D32(CUdeviceptr, size_t, unsigned, size_t, size_t) UNSUPPORTED
CUresult cuMemsetD2D32Async(CUdeviceptr, size_t, unsigned, size_t, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD2D8(CUdeviceptr, size_t, unsigned char, size_t, size_t) UNSUPPORTED
CUresult cuMemsetD2D8Async(CUdeviceptr, size_t, unsigned char, size_t, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD32(CUdeviceptr, unsigned, size_t) UNSUPPORTED
CUresult cuMemsetD32Async(CUdeviceptr, unsigned, size_t, CUstream) UNSUPPORTED
CUresult cuMemsetD8(CUdeviceptr, unsigned char, size_t) UNSUPPORTED
CUresult cuMemsetD8Async(CUdeviceptr, unsigned char, size_t, CUstream) UNSUPPORTED
CUresult cuModuleGetGlobal(CUdeviceptr*, size_t*, CUmodule, const char*) UNSUPPORTED
CUresult cuModuleGetSurfRef(CUsurfref*, CUmodule, const char*) UNSUPPORTED
CUresult cuModuleGetTexRef(CUtexref*, CUmodule, const char*) UNSUPPORTED
CUresult cuModuleLoad(CUmodule*, const char*) UNSUPPORTED
CUresult cuModuleLoadDataEx(CUmodule*, const void*, unsigned, CUjit_option*, void**) UNSUPPORTED
CUresult cuModuleLoadFatBinary(CUmodule*, const void*) UNSUPPORTED
CUresult cuModuleUnload(CUmodule) UNSUPPORTED
CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int*, CUfunction, int, size_t) UNSUPPORTED
CUresult cuOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int*, CUfunction, int, size_t, unsigned) UNSUPPORTED
CUresult cuPointerGetAttribute(void*, CUpointer_attribute, CUdeviceptr) UNSUPPORTED
CUresult cuPointerSetAttribute(const void*, CUpointer_attribute, CUdeviceptr) UNSUPPORTED
CUresult cuStreamAttachMemAsync(CUstream, CUdeviceptr, size_t, unsigned) UNSUPPORTED
CUresult cuStreamCreateWithPriority(CUstream*, unsigned, int) UNSUPPORTED
CUresult cuStreamDestroy(CUstream) UNSUPPORTED
CUresult cuStreamGetFlags(CUstream, unsigned*) UNSUPPORTED
CUresult cuStreamGetPriority(CUstream, int*) UNSUPPORTED
CUresult cuStreamQuery(CUstream) UNSUPPORTED
CUresult cuStreamSynchronize(CUstream) UNSUPPORTED
CUresult cuStreamWaitEvent(CUstream, CUevent, unsigned) UNSUPPORTED
CUresult cuStreamWaitValue32(CUstream, CUdeviceptr, cuuint32_t, unsigned) UNSUPPORTED
CUresult cuStreamWriteValue32(CUstream, CUdeviceptr, cuuint32_t, unsigned) UNSUPPORTED
CUresult cuSurfRefGetArray(CUarray*, CUsurfref) UNSUPPORTED
CUresult cuSurfRefSetArray(CUsurfref, CUarray, unsigned) UNSUPPORTED
CUresult cuTexRefGetAddress(CUdeviceptr*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetAddressMode(CUaddress_mode*, CUtexref, int) UNSUPPORTED
CUresult cuTexRefGetArray(CUarray*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetBorderColor(float*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetFilterMode(CUfilter_mode*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetFlags(unsigned*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetFormat(CUarray_format*, int*, CUtexref) UNSUPPORTED
CUresult cuTexRefGetMaxAnisotropy(int*, CUtexref) UNSUPPORTED
CUresult cuTexRefSetAddress(size_t*, CUtexref, CUdeviceptr, size_t) UNSUPPORTED
CUresult cuTexRefSetAddress2D(CUtexref, const CUDA_ARRAY_DESCRIPTOR*, CUdeviceptr, size_t) UNSUPPORTED
CUresult cuTexRefSetAddressMode(CUtexref, int, CUaddress_mode) UNSUPPORTED
CUresult cuTexRefSetArray(CUtexref, CUarray, unsigned) UNSUPPORTED
CUresult cuTexRefSetBorderColor(CUtexref, float*) UNSUPPORTED
CUresult cuTexRefSetFilterMode(CUtexref, CUfilter_mode) UNSUPPORTED
CUresult cuTexRefSetFlags(CUtexref, unsigned) UNSUPPORTED
CUresult cuTexRefSetFormat(CUtexref, CUarray_format, int) UNSUPPORTED
CUresult cuTexRefSetMaxAnisotropy(CUtexref, unsigned) UNSUPPORTED
CUresult cuTexRefSetMipmapFilterMode(CUtexref, CUfilter_mode) UNSUPPORTED
CUresult cuTexRefSetMipmapLevelBias(CUtexref, float) UNSUPPORTED
CUresult cuTexRefSetMipmapLevelClamp(CUtexref, float, float) UNSUPPORTED

#ifdef __cplusplus
}
#endif
