#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "assay/base/large_vector.hpp"

namespace assay::rdf {

// A term of one TermTable, and so of one Dataset. Terms are numbered from 0 in the order of their
// first use, so index_of(term) suits a vector of size term_count(). Term{} is the default graph.
enum class Term : std::uint32_t {};
constexpr Term kDefaultGraph{};

constexpr std::uint32_t index_of(Term term) {
  return static_cast<std::uint32_t>(term);
}

// Keeps each distinct spelling once and numbers it. Spellings stay where they are for as long as
// the table lives, even when it is moved. Most code wants Dataset, which owns one of these.
class TermTable {
 public:
  TermTable();
  TermTable(const TermTable& other);
  TermTable(TermTable&&) noexcept = default;
  TermTable& operator=(const TermTable& other) { return *this = TermTable(other); }
  TermTable& operator=(TermTable&&) noexcept = default;
  ~TermTable();

  std::size_t size() const { return spellings_.size(); }
  std::string_view spelling(Term term) const { return spellings_[index_of(term)]; }
  // By index_of(term). Valid until a term is added.
  std::span<const std::string_view> spellings() const { return spellings_; }
  std::size_t blank_count() const { return blank_count_; }

  Term intern(std::string_view spelling) { return intern(spelling, hash(spelling)); }
  std::optional<Term> find(std::string_view spelling) const;

  // Gives `term` a spelling that is not in the table, and its old spelling to a new term, which it
  // returns.
  Term respell(Term term, std::string_view spelling);

  // Bulk loading. Hashing can be done on another thread, and a batch's cache misses overlap.
  struct Entry {
    std::string_view spelling;
    std::uint32_t hash = 0;
    Term term{};  // Set by intern_all.
  };
  void reserve(std::size_t term_count);
  static std::uint32_t hash(std::string_view spelling);
  void intern_all(std::span<Entry> entries);

 private:
  struct Slot {
    std::uint32_t hash;
    Term term;  // The default graph marks an empty slot.
  };

  Term intern(std::string_view spelling, std::uint32_t hash);
  // The term that a spelling with this hash is likely to be, found without reading any text.
  Term guess(std::uint32_t hash) const;
  // The slot that holds `spelling`, or the empty one where it belongs.
  std::size_t locate(std::string_view spelling, std::uint32_t hash) const;
  std::string_view store(std::string_view spelling);
  void rehash(std::size_t slot_count);

  LargeVector<std::string_view> spellings_;
  LargeVector<Slot> slots_;  // Open addressing, at most half full.
  std::size_t mask_ = 0;
  std::size_t blank_count_ = 0;
  std::vector<LargeVector<char>> blocks_;
  std::size_t last_block_used_bytes_ = 0;
};

}  // namespace assay::rdf
