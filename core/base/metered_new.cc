// Replaces the global `new` and `delete`, so that core/base/memory.h sees every allocation but the
// over-aligned ones.
#include <malloc.h>

#include <cstdint>
#include <cstdlib>
#include <new>

#include "core/base/memory.h"

void* operator new(std::size_t bytes) {
  whenabouts::AdmitAllocation(bytes);
  void* const memory = std::malloc(bytes == 0 ? 1 : bytes);
  if (memory == nullptr) throw std::bad_alloc();
  whenabouts::CountAllocation(static_cast<std::int64_t>(malloc_usable_size(memory)));
  return memory;
}

void operator delete(void* memory) noexcept {
  whenabouts::CountAllocation(-static_cast<std::int64_t>(malloc_usable_size(memory)));
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept { operator delete(memory); }

// A sanitizer's runtime brings forms of its own, which would not pair with those above.
void* operator new[](std::size_t bytes) { return operator new(bytes); }
void operator delete[](void* memory) noexcept { operator delete(memory); }
void operator delete[](void* memory, std::size_t /*bytes*/) noexcept { operator delete(memory); }

void* operator new(std::size_t bytes, const std::nothrow_t& /*unused*/) noexcept {
  try {
    return operator new(bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void* operator new[](std::size_t bytes, const std::nothrow_t& nothrow) noexcept {
  return operator new(bytes, nothrow);
}
