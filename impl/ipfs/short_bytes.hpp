#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <cstring>
#include <utility>

#include "assay/base/bytes.hpp"

namespace assay::ipfs {

// A quick hash for tables keyed by identifiers. It is the same in every run.
inline std::size_t hash_identifier(ByteView bytes) {
  const auto mix = [](std::uint64_t state, std::uint64_t word) {
    const __uint128_t product = static_cast<__uint128_t>(state ^ word) * 0x9E3779B97F4A7C15U;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  };
  std::uint64_t state = bytes.size();
  std::uint64_t word = 0;
  if (bytes.size() < sizeof(word)) {
    bytes.copy(reinterpret_cast<char*>(&word), sizeof(word));
    return mix(state, word);
  }
  const char* last = bytes.data() + bytes.size() - sizeof(word);
  for (const char* next = bytes.data(); next < last; next += sizeof(word)) {
    std::memcpy(&word, next, sizeof(word));
    state = mix(state, word);
  }
  std::memcpy(&word, last, sizeof(word));
  return mix(state, word);
}

// An immutable byte string in 40 bytes, which allocates only when longer than 39. That is room for
// a CID with a 256-bit digest and for any peer id.
class ShortBytes {
 public:
  ShortBytes() = default;
  explicit ShortBytes(ByteView bytes) : ShortBytes({}, bytes) {}
  // The two parts, joined.
  ShortBytes(ByteView head, ByteView tail) {
    const std::size_t size = head.size() + tail.size();
    char* out = storage_.data();
    if (size > kInlineMaxBytes) {
      out = allocate(size);
    } else {
      storage_.back() = static_cast<char>(size);
    }
    head.copy(out, head.size());
    tail.copy(out + head.size(), tail.size());
  }
  ShortBytes(const ShortBytes& other) : storage_(other.storage_) {
    if (on_heap()) {
      const ByteView bytes = other.view();
      bytes.copy(allocate(bytes.size()), bytes.size());
    }
  }
  ShortBytes(ShortBytes&& other) noexcept : storage_(other.storage_) {
    if (on_heap()) {
      other.storage_ = {};
    }
  }
  ShortBytes& operator=(ShortBytes other) noexcept {
    const Storage mine = storage_;
    storage_ = std::exchange(other.storage_, mine);
    return *this;
  }
  ~ShortBytes() {
    if (on_heap()) {
      delete[] heap().data;
    }
  }

  ByteView view() const {
    return on_heap() ? ByteView(heap().data, heap().size)
                     : ByteView(storage_.data(), static_cast<std::size_t>(storage_.back()));
  }

  bool operator==(const ShortBytes& other) const {
    return on_heap() ? view() == other.view()
                     : std::memcmp(storage_.data(), other.storage_.data(), sizeof(storage_)) == 0;
  }
  std::strong_ordering operator<=>(const ShortBytes& other) const {
    return view() <=> other.view();
  }

 private:
  static constexpr std::size_t kInlineMaxBytes = 39;
  static constexpr char kOnHeap = 0x7F;
  // The bytes, padded with zeros, then their count; or a Heap, then kOnHeap.
  using Storage = std::array<char, kInlineMaxBytes + 1>;
  struct Heap {
    char* data;
    std::size_t size;
  };

  bool on_heap() const { return storage_.back() == kOnHeap; }
  Heap heap() const {
    Heap result;
    std::memcpy(&result, storage_.data(), sizeof(result));
    return result;
  }
  char* allocate(std::size_t size) {
    const Heap allocated{new char[size], size};
    std::memcpy(storage_.data(), &allocated, sizeof(allocated));
    storage_.back() = kOnHeap;
    return allocated.data;
  }

  alignas(8) Storage storage_{};
};

}  // namespace assay::ipfs
