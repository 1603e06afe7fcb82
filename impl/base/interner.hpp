#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "assay/base/large_vector.hpp"

namespace assay {

// Numbers distinct strings from 0, in the order in which they are first seen, and keeps one copy
// of each. Not thread-safe.
class Interner {
 public:
  std::uint32_t intern(std::string_view text);
  std::optional<std::uint32_t> find(std::string_view text) const;
  void reserve(std::size_t count, std::size_t bytes_each);
  // A hint that these will be sought soon. Waiting for memory once for all of them pays when the
  // table is far larger than a cache.
  void prefetch(std::span<const std::string_view> texts) const;

  // Valid until the next call of intern.
  std::string_view operator[](std::uint32_t number) const {
    return {characters_.data() + offsets_[number], offsets_[number + 1] - offsets_[number]};
  }
  std::uint32_t size() const { return static_cast<std::uint32_t>(offsets_.size() - 1); }

 private:
  static constexpr std::uint32_t kVacant = UINT32_MAX;

  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = kVacant;
  };

  // The index of the slot that holds `text`, or of the vacant one where it belongs.
  std::size_t locate(std::string_view text, std::uint32_t hash) const;
  void grow(std::size_t slot_count);

  LargeVector<char> characters_;
  LargeVector<std::size_t> offsets_ = {0};
  LargeVector<Slot> slots_ = LargeVector<Slot>(16);
};

}  // namespace assay
