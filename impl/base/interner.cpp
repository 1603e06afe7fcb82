#include "assay/base/interner.hpp"

#include <bit>
#include <utility>

#include "assay/base/check.hpp"
#include "assay/base/quick_hash.hpp"

namespace assay {

std::uint32_t Interner::intern(std::string_view text) {
  const std::uint32_t hash = quick_hash(text);
  Slot& slot = slots_[locate(text, hash)];
  if (slot.number != kVacant) {
    return slot.number;
  }
  const std::uint32_t number = size();
  ASSAY_CHECK(number < kVacant / 2);
  slot = {.hash = hash, .number = number};
  append_to(characters_, text);
  offsets_.push_back(characters_.size());
  if (size() > slots_.size() / 2) {
    grow(slots_.size() * 2);
  }
  return number;
}

std::optional<std::uint32_t> Interner::find(std::string_view text) const {
  const std::uint32_t number = slots_[locate(text, quick_hash(text))].number;
  return number == kVacant ? std::nullopt : std::optional(number);
}

void Interner::prefetch(std::span<const std::string_view> texts) const {
  const std::size_t mask = slots_.size() - 1;
  std::vector<std::uint32_t> hashes(texts.size());
  for (std::size_t index = 0; index < texts.size(); ++index) {
    hashes[index] = quick_hash(texts[index]);
    __builtin_prefetch(&slots_[hashes[index] & mask]);
  }
  std::vector<std::uint32_t> likely;
  likely.reserve(texts.size());
  for (const std::uint32_t hash : hashes) {
    std::size_t index = hash & mask;
    while (slots_[index].number != kVacant && slots_[index].hash != hash) {
      index = (index + 1) & mask;
    }
    if (const std::uint32_t number = slots_[index].number; number != kVacant) {
      likely.push_back(number);
      __builtin_prefetch(&offsets_[number]);
    }
  }
  for (const std::uint32_t number : likely) {
    __builtin_prefetch(characters_.data() + offsets_[number]);
    __builtin_prefetch(characters_.data() + offsets_[number + 1]);
  }
}

std::size_t Interner::locate(std::string_view text, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t index = hash & mask;; index = (index + 1) & mask) {
    const Slot& slot = slots_[index];
    if (slot.number == kVacant || (slot.hash == hash && (*this)[slot.number] == text)) {
      return index;
    }
  }
}

void Interner::reserve(std::size_t count, std::size_t bytes_each) {
  characters_.reserve(count * bytes_each);
  offsets_.reserve(count + 1);
  if (count > slots_.size() / 2) {
    grow(std::bit_ceil(count * 2));
  }
}

void Interner::grow(std::size_t slot_count) {
  const LargeVector<Slot> old = std::exchange(slots_, LargeVector<Slot>(slot_count));
  const std::size_t mask = slots_.size() - 1;
  for (const Slot& slot : old) {
    if (slot.number == kVacant) {
      continue;
    }
    std::size_t index = slot.hash & mask;
    while (slots_[index].number != kVacant) {
      index = (index + 1) & mask;
    }
    slots_[index] = slot;
  }
}

}  // namespace assay
