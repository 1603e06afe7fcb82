#include "assay/base/large_vector.hpp"

#include <sys/mman.h>

#include <array>
#include <atomic>
#include <cstdint>

namespace assay {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
// Clearing one huge page takes about as long as faulting in this much in ordinary pages.
constexpr std::size_t kLargeMinBytes = std::size_t{256} << 10;

std::size_t round_up(std::size_t bytes) {
  return (bytes + kHugePageBytes - 1) & ~(kHugePageBytes - 1);
}

// Single huge pages that were freed. The kernel would clear each again before its next use, and a
// growing vector frees one at every step.
std::array<std::atomic<void*>, 8> spare_pages;

void* take_spare_page() {
  for (std::atomic<void*>& spare : spare_pages) {
    if (void* page = spare.exchange(nullptr)) {
      return page;
    }
  }
  return nullptr;
}

bool keep_spare_page(void* page) {
  return std::ranges::any_of(spare_pages, [page](std::atomic<void*>& spare) {
    void* none = nullptr;
    return spare.compare_exchange_strong(none, page);
  });
}

}  // namespace

void* allocate_large(std::size_t bytes) {
  if (bytes < kLargeMinBytes) {
    return operator new(bytes);
  }
  if (void* page = bytes <= kHugePageBytes ? take_spare_page() : nullptr) {
    return page;
  }
  // Only aligned ranges get huge pages, so map one more and trim both ends.
  const std::size_t size = round_up(bytes);
  void* mapping = mmap(nullptr, size + kHugePageBytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) {
    throw std::bad_alloc();
  }
  const auto address = reinterpret_cast<std::uintptr_t>(mapping);
  const std::size_t lead = round_up(address) - address;
  char* memory = static_cast<char*>(mapping) + lead;
  if (lead != 0) {
    munmap(mapping, lead);
  }
  munmap(memory + size, kHugePageBytes - lead);
#ifdef MADV_HUGEPAGE
  madvise(memory, size, MADV_HUGEPAGE);
#endif
  return memory;
}

void free_large(void* memory, std::size_t bytes) {
  if (bytes < kLargeMinBytes) {
    operator delete(memory);
  } else if (bytes > kHugePageBytes || !keep_spare_page(memory)) {
    munmap(memory, round_up(bytes));
  }
}

void release_spare_pages() {
  while (void* page = take_spare_page()) {
    munmap(page, kHugePageBytes);
  }
}

}  // namespace assay
