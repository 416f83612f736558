#pragma once

#include <memory_resource>

#include <absl/container/inlined_vector.h>

namespace noma {

// A short list. Past `kInlined` items it borrows from a pool that the whole cell shares, so a warm
// cell does not allocate when the long lists move from one device to another.
template <typename T, size_t kInlined>
using PooledVector = absl::InlinedVector<T, kInlined, std::pmr::polymorphic_allocator<T>>;

// Faster than resize, which is not inlined.
template <typename T, size_t kInlined>
void Truncate(PooledVector<T, kInlined>& items, size_t size) {
  while (items.size() > size) items.pop_back();
}

}  // namespace noma
