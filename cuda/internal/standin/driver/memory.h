// Device memory, with a record of every access to each word.
#pragma once
#include <cstddef>
#include <cstdint>
#include <map>

namespace standin {

constexpr size_t kWord = 8;

// An epoch is the stretch of one block's run between two barriers. They are numbered upwards for ever.
struct Access {
  uint64_t epoch : 48;
  uint64_t thread : 16;
};

// Epochs below the first real one mark the state of a word.
constexpr uint64_t kUnallocated = 0, kUnwritten = 1, kFromHost = 2, kFirstEpoch = 3;

struct Shadow {
  Access write, read;
};

// One device's global memory. Addresses are not used again while anything is
// allocated, and allocations have gaps between them, so a stray pointer finds nothing.
class Heap {
 public:
  Heap();
  ~Heap();
  Heap(const Heap&) = delete;

  uintptr_t allocate(size_t bytes);  // 0 if there are no addresses left
  bool release(uintptr_t address);
  // Whether the range is whole words within one allocation.
  bool holds(uintptr_t address, size_t bytes) const;
  size_t used() const { return used_; }
  size_t allocations() const { return sizes_.size(); }

  // Null for an address of the host or of another device.
  Shadow* shadow(uintptr_t address) const { return address - base_ < kAddresses ? shadow_ + (address - base_) / kWord : nullptr; }

 private:
  static constexpr size_t kAddresses = size_t(1) << 33;
  static constexpr size_t kPage = 64 * 1024;  // the largest that a host is likely to have
  uintptr_t base_;
  Shadow* shadow_;
  size_t next_ = kPage, used_ = 0;
  std::map<uintptr_t, size_t> sizes_;
};

// Returns zeroed pages that take no memory until they are touched.
void* reserve(size_t bytes);

}  // namespace standin
