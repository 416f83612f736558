#pragma once

#include <memory_resource>

#include <absl/container/inlined_vector.h>

namespace noma {

// A vector with room for `kInlined` items in place. Beyond that it allocates from a pool that the
// whole cell shares, so in steady state the cell needs no heap allocation, whichever devices have
// long queues.
template <typename T, size_t kInlined>
using PooledVector = absl::InlinedVector<T, kInlined, std::pmr::polymorphic_allocator<T>>;

// Faster than resize, which is not inlined.
template <typename T, size_t kInlined>
void Truncate(PooledVector<T, kInlined>& items, size_t size) {
  while (items.size() > size) items.pop_back();
}

}  // namespace noma
