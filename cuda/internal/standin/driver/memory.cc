#include "memory.h"

#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>

namespace standin {

void* reserve(size_t bytes) {
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) {
    std::perror("stand-in driver: mmap");
    std::abort();
  }
  return pages;
}

constexpr size_t kShadowBytes = sizeof(Shadow) / kWord;  // for each byte

Heap::Heap() : base_(uintptr_t(reserve(kAddresses))), shadow_(static_cast<Shadow*>(reserve(kAddresses * kShadowBytes))) {}

Heap::~Heap() {
  munmap(reinterpret_cast<void*>(base_), kAddresses);
  munmap(shadow_, kAddresses * kShadowBytes);
}

uintptr_t Heap::allocate(size_t bytes) {
  const size_t taken = (bytes / kPage + 2) * kPage;
  if (taken > kAddresses - next_) return 0;
  const uintptr_t address = base_ + next_;
  next_ += taken;
  used_ += bytes;
  sizes_[address] = bytes;
  return address;
}

bool Heap::release(uintptr_t address) {
  const auto found = sizes_.find(address);
  if (found == sizes_.end()) return false;
  const size_t bytes = found->second;
  used_ -= bytes;
  sizes_.erase(found);
  const size_t pages = (bytes / kPage + 1) * kPage;
  madvise(reinterpret_cast<void*>(address), pages, MADV_DONTNEED);
  madvise(shadow(address), pages * kShadowBytes, MADV_DONTNEED);  // which reads back as kUnallocated
  if (sizes_.empty()) next_ = kPage;
  return true;
}

bool Heap::holds(uintptr_t address, size_t bytes) const {
  auto found = sizes_.upper_bound(address);
  if (found == sizes_.begin() || address % kWord || bytes % kWord) return false;
  --found;
  return address + bytes <= found->first + found->second;
}

}  // namespace standin
