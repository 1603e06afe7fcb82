#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "assay/base/internal/unaligned.hpp"
#include "assay/base/large_vector.hpp"
#include "assay/rdf/store/internal/tables.hpp"

// A table as a sorted set of rows of five numbers, of which the first four are the key.
//
// Rows are packed some hundreds to a block, each column as its distance from the block's least
// value, in as few bytes as the greatest needs. So a bulk load makes one entry for hundreds of
// rows, and a block can be searched without unpacking it. A block's key is its fence, which is no
// less than its own rows and less than the next block's.
namespace assay::rdf::store {

constexpr std::size_t kColumns = 5;
using Row = std::array<std::uint32_t, kColumns>;
using Key = __uint128_t;

constexpr Key make_key(std::uint64_t a, std::uint64_t b, std::uint64_t c, std::uint64_t d) {
  return Key{a << 32 | b} << 64 | (c << 32 | d);
}

constexpr Key key_of(const Row& row) {
  return make_key(row[0], row[1], row[2], row[3]);
}

// Reads a block in place.
class Block {
 public:
  // Has no rows.
  Block() = default;
  // The first block whose fence is not less than `key`. It has no rows if there is none.
  Block(Tables& tables, Table table, Key key);

  std::size_t size() const { return size_; }
  Key fence() const { return fence_; }

  std::uint32_t cell(std::size_t index, std::size_t column) const {
    const char* place = rows_ + index * row_bytes_ + offsets_[column];
    return bases_[column] + (load_unaligned<std::uint32_t>(place) & masks_[column]);
  }
  Row row(std::size_t index) const {
    return {cell(index, 0), cell(index, 1), cell(index, 2), cell(index, 3), cell(index, 4)};
  }
  Key key(std::size_t index) const {
    return make_key(cell(index, 0), cell(index, 1), cell(index, 2), cell(index, 3));
  }
  // The first of the rows from `begin` to `end` whose key is not less than `key`, or else `end`.
  std::size_t lower_bound(Key key, std::size_t begin, std::size_t end) const;

 private:
  const char* rows_ = nullptr;
  std::size_t size_ = 0;
  std::size_t row_bytes_ = 0;
  Row bases_{};
  Row masks_{};
  Row offsets_{};
  Key fence_ = ~Key{0};
};

// The rows of a table between two keys. A change to the table ends its life.
class RowCursor {
 public:
  explicit RowCursor(Tables& tables) : tables_(&tables) {}

  // Both bounds are included.
  void seek(Table table, Key least, Key greatest);
  bool next(Row& row);
  // How many rows are still to come, or `at_most` if more are.
  std::uint64_t count(std::uint64_t at_most) const;

 private:
  Block block_after(const Block& block) const;

  Tables* tables_;
  Table table_{};
  Block block_;
  std::size_t index_ = 0;
  Key greatest_ = 0;
};

// Which column of a given row goes into each column of a table.
using Order = std::array<std::uint8_t, kColumns>;
constexpr Order kSameOrder = {0, 1, 2, 3, 4};

enum class Change { insert, erase };

// `rows`, put in `order`, must be sorted and have distinct keys. Inserting leaves a row with the
// same key as it is. Returns how many were inserted or erased.
std::uint64_t apply(Change change, Tables& tables, Table table, std::span<const Row> rows,
                    const Order& order = kSameOrder);

// Keeps the order of rows that are equal in `column`. `spare` is room to work in.
void sort_by_column(LargeVector<Row>& rows, std::size_t column, LargeVector<Row>& spare);

}  // namespace assay::rdf::store
