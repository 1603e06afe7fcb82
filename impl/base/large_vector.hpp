#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace assay {

// Memory that comes from the ordinary heap when small, and in huge pages when large: touching a
// megabyte of ordinary pages for the first time costs more than parsing a megabyte of text.
void* allocate_large(std::size_t bytes);
void free_large(void* memory, std::size_t bytes);
// Up to 16 MiB of what was freed is kept for reuse. This gives it back to the system.
void release_spare_pages();

template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_large(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { free_large(memory, count * sizeof(T)); }
  template <class Element>
  void construct(Element* place) {
    new (place) Element;
  }
  bool operator==(const LargeAllocator&) const = default;
};

// A vector for millions of elements. Unlike std::vector, it leaves new elements of a trivial type
// uninitialized unless a value is given for them.
template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

// With an allocator of our own, insert would copy one element at a time.
template <class T, class Range>
void append_to(LargeVector<T>& vector, const Range& more) {
  const std::size_t size = vector.size();
  vector.resize(size + more.size());
  std::copy(more.begin(), more.end(), vector.data() + size);
}

}  // namespace assay
