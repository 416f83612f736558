// Counts allocations, by replacing the allocator of the whole test program. Include it in one file
// of a program.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <new>

inline thread_local size_t allocations_so_far = 0;

// NOLINTBEGIN(misc-definitions-in-headers): a replacement may not be inline.
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations_so_far;
  return std::malloc(size);
}
void* operator new(size_t size) {
  if (void* const memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
void* operator new(size_t size, std::align_val_t alignment) {
  ++allocations_so_far;
  void* memory = nullptr;
  const size_t at_least = std::max(static_cast<size_t>(alignment), sizeof(void*));
  if (posix_memalign(&memory, at_least, size) == 0) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
// NOLINTEND(misc-definitions-in-headers)
