#include "assay/rdf/term_table.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <utility>

#include "assay/base/check.hpp"
#include "assay/base/quick_hash.hpp"
#include "assay/rdf/internal/lines.hpp"

namespace assay::rdf {
namespace {

// A message of a few dozen quads fits without growing anything.
constexpr std::size_t kFirstSlotCount = 128;
constexpr std::size_t kFirstBlockBytes = 1024;
constexpr std::size_t kBlockMaxBytes = std::size_t{4} << 20;
constexpr std::size_t kCachedSlotCountMax = std::size_t{1} << 18;

}  // namespace

TermTable::TermTable() : slots_(kFirstSlotCount, Slot{}), mask_(kFirstSlotCount - 1) {
  spellings_.reserve(kFirstSlotCount / 2);
  spellings_.emplace_back("");
}

TermTable::TermTable(const TermTable& other)
    : spellings_(other.spellings_),
      slots_(other.slots_),
      mask_(other.mask_),
      blank_count_(other.blank_count_) {
  for (std::size_t index = 1; index < spellings_.size(); ++index) {
    spellings_[index] = store(spellings_[index]);
  }
}

// Not inline, for a caller built with little optimization would destroy the text byte by byte.
TermTable::~TermTable() = default;

std::uint32_t TermTable::hash(std::string_view spelling) {
  return quick_hash(spelling);
}

std::size_t TermTable::locate(std::string_view spelling, std::uint32_t hash) const {
  for (std::size_t index = hash & mask_;; index = (index + 1) & mask_) {
    const Slot slot = slots_[index];
    if (slot.term == kDefaultGraph ||
        (slot.hash == hash && spellings_[index_of(slot.term)] == spelling)) {
      return index;
    }
  }
}

Term TermTable::intern(std::string_view spelling, std::uint32_t hash) {
  Slot& slot = slots_[locate(spelling, hash)];
  if (slot.term != kDefaultGraph || spelling.empty()) {
    return slot.term;
  }
  const Term term{static_cast<std::uint32_t>(size())};
  slot = {hash, term};
  spellings_.push_back(store(spelling));
  blank_count_ += spelling.front() == '_' ? 1 : 0;
  if (2 * size() > slots_.size()) {
    rehash(2 * slots_.size());
  }
  return term;
}

Term TermTable::guess(std::uint32_t hash) const {
  std::size_t index = hash & mask_;
  while (slots_[index].term != kDefaultGraph && slots_[index].hash != hash) {
    index = (index + 1) & mask_;
  }
  return slots_[index].term;
}

// Finding a term reads its slot, then the place of its spelling, then the spelling. Each is asked
// for some entries before it is needed.
void TermTable::intern_all(std::span<Entry> entries) {
  constexpr std::size_t kLead = 12;
  const bool outgrows_cache = slots_.size() > kCachedSlotCountMax;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    if (index + 3 * kLead < entries.size()) {
      __builtin_prefetch(&slots_[entries[index + 3 * kLead].hash & mask_]);
      __builtin_prefetch(entries[index + kLead].spelling.data());
      if (outgrows_cache) {
        Entry& later = entries[index + 2 * kLead];
        later.term = guess(later.hash);
        __builtin_prefetch(&spellings_[index_of(later.term)]);
        internal::prefetch_text(spelling(entries[index + kLead].term));
      }
    }
    entries[index].term = intern(entries[index].spelling, entries[index].hash);
  }
}

std::optional<Term> TermTable::find(std::string_view spelling) const {
  const Term term = slots_[locate(spelling, hash(spelling))].term;
  return term != kDefaultGraph || spelling.empty() ? std::optional(term) : std::nullopt;
}

Term TermTable::respell(Term term, std::string_view spelling) {
  const std::string_view old_spelling = spellings_[index_of(term)];
  const Term added = intern(spelling);
  ASSAY_CHECK(index_of(added) + 1 == size());
  std::swap(slots_[locate(old_spelling, hash(old_spelling))].term,
            slots_[locate(spelling, hash(spelling))].term);
  std::swap(spellings_[index_of(term)], spellings_[index_of(added)]);
  return added;
}

void TermTable::reserve(std::size_t term_count) {
  spellings_.reserve(2 * term_count);  // Memory that is never touched costs nothing.
  if (2 * term_count > slots_.size()) {
    rehash(std::bit_ceil(2 * term_count));
  }
}

std::string_view TermTable::store(std::string_view spelling) {
  if (blocks_.empty() || spelling.size() > blocks_.back().size() - last_block_used_bytes_) {
    const std::size_t grown = blocks_.empty() ? kFirstBlockBytes : 8 * blocks_.back().size();
    blocks_.emplace_back(std::max(std::min(grown, kBlockMaxBytes), spelling.size()));
    last_block_used_bytes_ = 0;
  }
  char* place = blocks_.back().data() + last_block_used_bytes_;
  std::memcpy(place, spelling.data(), spelling.size());
  last_block_used_bytes_ += spelling.size();
  return {place, spelling.size()};
}

void TermTable::rehash(std::size_t slot_count) {
  ASSAY_CHECK(slot_count - 1 <= std::numeric_limits<std::uint32_t>::max());
  const LargeVector<Slot> old = std::exchange(slots_, LargeVector<Slot>(slot_count, Slot{}));
  mask_ = slot_count - 1;
  for (const Slot slot : old) {
    if (slot.term == kDefaultGraph) {
      continue;
    }
    std::size_t index = slot.hash & mask_;
    while (slots_[index].term != kDefaultGraph) {
      index = (index + 1) & mask_;
    }
    slots_[index] = slot;
  }
}

}  // namespace assay::rdf
