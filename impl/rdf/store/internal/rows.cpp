#include "assay/rdf/store/internal/rows.hpp"

#include <algorithm>
#include <bit>
#include <vector>

#include "assay/base/internal/unaligned.hpp"

namespace assay::rdf::store {
namespace {

static_assert(std::endian::native == std::endian::little, "cells are read by masking a word");

struct BlockHeader {
  Row bases;
  std::uint16_t size;
  std::array<std::uint8_t, kColumns> widths;
  std::uint8_t unused;
};

// Every cell is read and written as a whole word, the last one too.
constexpr std::size_t kPaddingBytes = sizeof(std::uint32_t);
constexpr std::size_t kRowsMaxBytes = kBlockMaxBytes - sizeof(BlockHeader) - kPaddingBytes;
constexpr std::size_t kBlockMaxRows = 1024;
// Rows are merged this many at a time, to stay in the processor's cache.
constexpr std::size_t kMergeMaxRows = 16 * kBlockMaxRows;
constexpr std::size_t kRadixMinRows = 256;
constexpr int kDigitMaxBits = 11;

// Reverses the bytes, so that keys sort as their numbers do.
Key swap_bytes(Key key) {
  return Key{__builtin_bswap64(static_cast<std::uint64_t>(key))} << 64 |
         __builtin_bswap64(static_cast<std::uint64_t>(key >> 64));
}

std::size_t row_bytes_of(const BlockHeader& header) {
  std::size_t bytes = 0;
  for (const std::uint8_t width : header.widths) {
    bytes += width;
  }
  return bytes;
}

// A header for as many of the first rows as fit in a block.
BlockHeader fit(std::span<const Row> rows) {
  constexpr std::size_t kStepRows = 16;
  BlockHeader fitting{};
  Row least = rows.front();
  Row greatest = least;
  for (std::size_t size = 0; size < std::min(rows.size(), kBlockMaxRows);) {
    for (const std::size_t end = std::min(size + kStepRows, rows.size()); size < end; ++size) {
#pragma GCC unroll 5
      for (std::size_t column = 0; column < kColumns; ++column) {
        least[column] = std::min(least[column], rows[size][column]);
        greatest[column] = std::max(greatest[column], rows[size][column]);
      }
    }
    BlockHeader header{.bases = least, .size = static_cast<std::uint16_t>(size)};
    for (std::size_t column = 0; column < kColumns; ++column) {
      header.widths[column] = (std::bit_width(greatest[column] - least[column]) + 7) / 8;
    }
    if (size * row_bytes_of(header) > kRowsMaxBytes) {
      break;
    }
    fitting = header;
  }
  return fitting;
}

// Writes `rows` as blocks, the last of them under `fence`.
void write_blocks(Tables& tables, Table table, std::span<const Row> rows, Key fence) {
  std::array<char, kBlockMaxBytes> bytes;
  while (!rows.empty()) {
    BlockHeader header = fit(rows);
    // A full block beside a nearly empty one would split again at the next insertion.
    if (header.size < rows.size() && rows.size() / 2 < header.size) {
      header = fit(rows.first(rows.size() / 2));
    }
    char* out = std::ranges::copy(bytes_of(header), bytes.data()).out;
    for (const Row& row : rows.first(header.size)) {
#pragma GCC unroll 5
      for (std::size_t column = 0; column < kColumns; ++column) {
        const std::uint32_t cell = row[column] - header.bases[column];
        std::memcpy(out, &cell, sizeof(cell));
        out += header.widths[column];
      }
    }
    out = std::fill_n(out, kPaddingBytes, '\0');
    const Key key = swap_bytes(header.size == rows.size() ? fence : key_of(rows[header.size - 1]));
    tables.put(table, bytes_of(key), {bytes.data(), out});
    rows = rows.subspan(header.size);
  }
}

// Takes the rows that belong to `block` off the front of `rows`, and leaves the outcome in
// `merged`.
void merge(Change change, const Block& block, std::span<const Row>& rows, const Order& order,
           std::vector<Row>& merged) {
  merged.clear();
  std::size_t index = 0;
  std::size_t taken = 0;
  for (; taken < std::min(rows.size(), kMergeMaxRows); ++taken) {
    const Row& given = rows[taken];
    const Row row = {given[order[0]], given[order[1]], given[order[2]], given[order[3]],
                     given[order[4]]};
    const Key key = key_of(row);
    if (key > block.fence()) {
      break;
    }
    for (; index < block.size() && block.key(index) < key; ++index) {
      merged.push_back(block.row(index));
    }
    const bool is_present = index < block.size() && block.key(index) == key;
    if (change == Change::insert && !is_present) {
      merged.push_back(row);
    }
    index += change == Change::erase && is_present ? 1 : 0;
  }
  for (; index < block.size(); ++index) {
    merged.push_back(block.row(index));
  }
  rows = rows.subspan(taken);
}

}  // namespace

Block::Block(Tables& tables, Table table, Key key) {
  const std::optional<Entry> entry = tables.seek(table, bytes_of(swap_bytes(key)));
  if (!entry) {
    return;
  }
  const ByteView content = entry->content;
  const auto header = content.size() < sizeof(BlockHeader)
                          ? BlockHeader{}
                          : load_unaligned<BlockHeader>(content.data());
  if (entry->key.size() != sizeof(Key) || header.size == 0 || std::ranges::max(header.widths) > 4 ||
      content.size() != sizeof(header) + header.size * row_bytes_of(header) + kPaddingBytes ||
      swap_bytes(load_unaligned<Key>(entry->key.data())) < key) {
    tables.note_damage("an index has a malformed block");
    return;
  }
  fence_ = swap_bytes(load_unaligned<Key>(entry->key.data()));
  rows_ = content.data() + sizeof(header);
  size_ = header.size;
  bases_ = header.bases;
  for (std::size_t column = 0; column < kColumns; ++column) {
    offsets_[column] = row_bytes_;
    masks_[column] = (std::uint64_t{1} << 8 * header.widths[column]) - 1;
    row_bytes_ += header.widths[column];
  }
}

std::size_t Block::lower_bound(Key key, std::size_t begin, std::size_t end) const {
  if (begin == end) {
    return end;
  }
  // No branch depends on the data, as none could be predicted. Three probes a step let the
  // processor wait for three rows at once.
  const auto is_less = [&](std::size_t index) { return std::size_t{this->key(index) < key}; };
  std::size_t size = end - begin;
  for (; size >= 4; size -= 3 * (size / 4)) {
    const std::size_t step = size / 4;
    begin += step * (is_less(begin + step - 1) + is_less(begin + 2 * step - 1) +
                     is_less(begin + 3 * step - 1));
  }
  for (; size > 1; size -= size / 2) {
    begin += is_less(begin + size / 2 - 1) * (size / 2);
  }
  return begin + is_less(begin);
}

void RowCursor::seek(Table table, Key least, Key greatest) {
  greatest_ = greatest;
  if (table != table_ || block_.size() == 0 || least > block_.fence() || least < block_.key(0)) {
    table_ = table;
    block_ = Block(*tables_, table, least);
    index_ = block_.lower_bound(least, 0, block_.size());
    return;
  }
  // A join's values mostly ascend, so the row is often just after the last one that was read.
  constexpr std::size_t kNearRows = 16;
  const std::size_t near_end = index_ + kNearRows;
  if (index_ > 0 && near_end < block_.size() && block_.key(index_ - 1) < least &&
      block_.key(near_end) >= least) {
    index_ = block_.lower_bound(least, index_, near_end);
  } else {
    index_ = block_.lower_bound(least, 0, block_.size());
  }
}

Block RowCursor::block_after(const Block& block) const {
  return Block(*tables_, table_, block.fence() + 1);
}

bool RowCursor::next(Row& row) {
  if (index_ == block_.size()) {
    if (block_.fence() >= greatest_) {
      return false;
    }
    block_ = block_after(block_);
    index_ = 0;
    if (block_.size() == 0) {
      return false;
    }
  }
  row = block_.row(index_);
  if (key_of(row) > greatest_) {
    return false;
  }
  ++index_;
  return true;
}

std::uint64_t RowCursor::count(std::uint64_t at_most) const {
  std::uint64_t total = 0;
  std::size_t begin = index_;
  Block later;
  const Block* block = &block_;
  while (block->fence() < greatest_) {
    total += block->size() - std::exchange(begin, 0);
    if (total >= at_most) {
      return at_most;
    }
    later = block_after(*block);
    block = &later;
  }
  // Most ranges are short, so the search for the end gallops from the start.
  std::size_t inside = begin;
  std::size_t beyond = begin;
  for (std::size_t step = 1; beyond < block->size() && block->key(beyond) <= greatest_; step *= 2) {
    inside = beyond + 1;
    beyond = std::min(beyond + step, block->size());
  }
  const std::size_t end =
      greatest_ == ~Key{0} ? block->size() : block->lower_bound(greatest_ + 1, inside, beyond);
  return std::min(total + (end - begin), at_most);
}

std::uint64_t apply(Change change, Tables& tables, Table table, std::span<const Row> rows,
                    const Order& order) {
  std::uint64_t changed = 0;
  std::vector<Row> merged;
  while (!rows.empty()) {
    const Row& first = rows.front();
    const Block block(tables, table,
                      make_key(first[order[0]], first[order[1]], first[order[2]], first[order[3]]));
    merge(change, block, rows, order, merged);
    if (merged.size() == block.size()) {
      continue;
    }
    changed += std::max(merged.size(), block.size()) - std::min(merged.size(), block.size());
    if (merged.empty()) {
      tables.erase(table, bytes_of(swap_bytes(block.fence())));
    }
    write_blocks(tables, table, merged, block.fence());
  }
  return changed;
}

void sort_by_column(LargeVector<Row>& rows, std::size_t column, LargeVector<Row>& spare) {
  const auto cell = [column](const Row& row) { return row[column]; };
  if (std::ranges::is_sorted(rows, {}, cell)) {
    return;
  }
  if (rows.size() < kRadixMinRows) {
    std::ranges::stable_sort(rows, {}, cell);
    return;
  }
  std::uint32_t least = rows.front()[column];
  std::uint32_t greatest = least;
  for (const Row& row : rows) {
    least = std::min(least, row[column]);
    greatest = std::max(greatest, row[column]);
  }
  const int bits = static_cast<int>(std::bit_width(greatest - least));
  const int passes = (bits + kDigitMaxBits - 1) / kDigitMaxBits;
  const int digit_bits = (bits + passes - 1) / passes;
  spare.resize(rows.size());
  for (int shift = 0; shift < bits; shift += digit_bits) {
    const auto digit = [=](const Row& row) {
      return (row[column] - least) >> shift & ((1U << digit_bits) - 1);
    };
    std::array<std::size_t, 1U << kDigitMaxBits> starts{};
    for (const Row& row : rows) {
      ++starts[digit(row)];
    }
    std::size_t total = 0;
    for (std::size_t& start : starts) {
      total += std::exchange(start, total);
    }
    for (const Row& row : rows) {
      spare[starts[digit(row)]++] = row;
    }
    rows.swap(spare);
  }
}

}  // namespace assay::rdf::store
