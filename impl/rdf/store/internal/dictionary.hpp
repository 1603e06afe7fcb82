#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "assay/rdf/store/internal/rows.hpp"
#include "assay/rdf/store/quad_store.hpp"

namespace assay::rdf::store {

// A store's terms. Table::term_texts holds the spellings of consecutive terms, a page to an entry,
// and Table::term_hashes holds a row of hash and number for each term.
class Dictionary {
 public:
  explicit Dictionary(Tables& tables);

  std::optional<TermId> find(std::string_view spelling);
  std::string_view spelling(TermId term);

  // The number of each spelling. New terms are numbered in the order given.
  std::vector<TermId> intern(std::span<const std::string_view> spellings);
  // `terms` must be ascending.
  void erase(std::span<const TermId> terms);

 private:
  // The hash is keyed so that no document can be prepared to collide.
  struct State {
    std::array<unsigned char, 16> hash_key{};
    std::uint32_t last_term = 0;
  };

  // A count, where each spelling ends, and the spellings. An erased term has an empty one.
  struct TextBlock {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
    ByteView content;

    bool holds(std::uint32_t number) const { return number - first < size; }
    std::string_view text(std::uint32_t number) const;
  };

  std::uint32_t hash(std::string_view spelling) const;
  std::optional<TermId> find(RowCursor& cursor, std::uint32_t hash, std::string_view spelling);
  TextBlock block_of(std::uint32_t number);
  void write_block(std::uint32_t first, std::span<const std::string_view> spellings);
  void append(std::span<const std::string_view> spellings);

  Tables& tables_;
  State state_;
  std::array<TextBlock, 128> recent_blocks_{};
};

}  // namespace assay::rdf::store
