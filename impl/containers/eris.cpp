#include "assay/containers/eris.hpp"

#include <fmt/core.h>

#include <map>
#include <vector>

#include "assay/containers/internal/batches.hpp"
#include "assay/containers/internal/cipher.hpp"

namespace assay::containers {
namespace {

constexpr std::size_t kPairBytes = 2 * sizeof(Digest);
constexpr std::size_t kBatchBytes = 1 << 20;
// Leaves go through all their steps in groups that stay in the cache.
constexpr std::size_t kGroupLeaves = 4;
constexpr std::size_t kSmallContentBytes = 16 << 10;
constexpr char kPaddingMark = '\x80';

struct Pair {
  Digest reference;
  Digest key;

  static Pair at(ByteView node, std::size_t offset) {
    return {to_digest(node.substr(offset, sizeof(Digest))),
            to_digest(node.substr(offset + sizeof(Digest), sizeof(Digest)))};
  }
};

// A run of consecutive leaves.
struct Leaves {
  Bytes data;
  std::vector<Digest> references;
  std::vector<Digest> keys;
  std::optional<Digest> corrupt;
  bool last = false;
};

void seal(Leaves& leaves, std::size_t block_bytes, const Digest& secret) {
  const std::size_t count = leaves.data.size() / block_bytes;
  leaves.references.resize(count);
  leaves.keys.resize(count);
  const std::size_t step = kGroupLeaves * (kLargeBlockBytes / block_bytes);
  for (std::size_t first = 0; first < count; first += step) {
    const std::size_t size = std::min(step, count - first);
    const ByteView group = ByteView(leaves.data).substr(first * block_bytes, size * block_bytes);
    internal::hash_each(group, &secret, {&leaves.keys[first], size});
    for (std::size_t i = first; i < first + size; ++i) {
      internal::apply_cipher({&leaves.data[i * block_bytes], block_bytes}, leaves.keys[i], 0);
    }
    internal::hash_each(group, nullptr, {&leaves.references[first], size});
  }
}

// Builds the tree above the leaves, holding one unfinished node a level.
class TreeBuilder {
 public:
  TreeBuilder(std::size_t block_bytes, const BlockSink& sink)
      : block_bytes_(block_bytes), sink_(sink) {}

  Result<void> add(const Pair& pair, std::size_t level) {
    if (level == nodes_.size()) {
      nodes_.emplace_back();
    } else if (nodes_[level].size() == block_bytes_) {
      ASSAY_TRY(close(level));
    }
    nodes_[level].append(as_bytes(pair.reference)).append(as_bytes(pair.key));
    return {};
  }

  Result<Capability> finish() {
    std::size_t level = 0;
    for (; level + 1 < nodes_.size() || nodes_[level].size() > kPairBytes; ++level) {
      ASSAY_TRY(close(level));
    }
    const Pair root = Pair::at(nodes_[level], 0);
    return Capability(block_bytes_, level, root.reference, root.key);
  }

 private:
  Result<void> close(std::size_t level) {
    Bytes& node = nodes_[level];
    node.resize(block_bytes_);
    const Digest key = blake2b(node);
    internal::apply_cipher(node, key, level + 1);
    const Digest reference = blake2b(node);
    ASSAY_TRY(sink_(reference, node));
    node.clear();
    return add({reference, key}, level + 1);
  }

  std::size_t block_bytes_;
  const BlockSink& sink_;
  std::vector<Bytes> nodes_;  // The pairs that wait at each level.
};

Failure corrupt(const Digest& reference, std::string_view cause) {
  return fail(Errc::invalid,
              fmt::format("block {} is corrupt: {}", to_base32(as_bytes(reference)), cause));
}

Failure wrong_hash(const Digest& reference) {
  return corrupt(reference, "it does not hash to its reference");
}

Result<void> check_size(const Digest& reference, ByteView block, std::size_t block_bytes) {
  if (block.size() != block_bytes) {
    return corrupt(reference, fmt::format("it has {} bytes, not {}", block.size(), block_bytes));
  }
  return {};
}

Failure too_long(std::uint64_t max_bytes) {
  return fail(Errc::limit_exceeded,
              fmt::format("the content is longer than the limit of {} bytes", max_bytes));
}

// Walks the tree, depth first, handing out its leaves unchecked.
class TreeReader {
 public:
  TreeReader(const Capability& root, const BlockSource& source) : root_(root), source_(source) {
    path_.emplace_back().pairs = root.bytes().substr(2);
  }

  // Whether the tree has more than `leaves_max` leaves.
  Result<bool> exceeds(std::uint64_t leaves_max) {
    std::uint64_t capacity = 1;
    for (int level = 0; level < root_.level() && capacity <= leaves_max; ++level) {
      capacity *= root_.block_bytes() / kPairBytes;
    }
    if (capacity <= leaves_max) {
      return false;
    }
    ASSAY_ASSIGN(const std::uint64_t count,
                 count_leaves(path_[0].pairs, root_.level(), leaves_max));
    return count > leaves_max;
  }

  // Returns false with the last leaves.
  Result<bool> fill(Leaves& leaves) {
    leaves.data.clear();
    leaves.references.clear();
    leaves.keys.clear();
    while (!path_.empty() && leaves.data.size() < kBatchBytes) {
      const Pair pair = Pair::at(path_.back().pairs, path_.back().offset);
      path_.back().offset += kPairBytes;
      if (const int level = root_.level() + 1 - static_cast<int>(path_.size()); level > 0) {
        ASSAY_ASSIGN(Bytes pairs, children(pair, level));
        path_.push_back({std::move(pairs)});
        continue;
      }
      ASSAY_ASSIGN(const ByteView block, fetch(pair.reference));
      leaves.data += block;
      leaves.references.push_back(pair.reference);
      leaves.keys.push_back(pair.key);
      while (!path_.empty() && path_.back().offset == path_.back().pairs.size()) {
        path_.pop_back();
      }
    }
    leaves.last = path_.empty();
    return !leaves.last;
  }

 private:
  struct Node {
    Bytes pairs;
    std::size_t offset = 0;
  };

  Result<ByteView> fetch(const Digest& reference) {
    ASSAY_ASSIGN(const std::optional<ByteView> block, source_(reference));
    if (!block) {
      return fail(Errc::not_found,
                  fmt::format("block {} is missing", to_base32(as_bytes(reference))));
    }
    ASSAY_TRY(check_size(reference, *block, root_.block_bytes()));
    return *block;
  }

  // The pairs that an internal node holds.
  Result<Bytes> children(const Pair& pair, int level) {
    ASSAY_ASSIGN(const ByteView block, fetch(pair.reference));
    ASSAY_TRY(check_block(pair.reference, block, root_.block_bytes()));
    Bytes node(block);
    internal::apply_cipher(node, pair.key, root_.is_draft() ? 0 : level);
    if (level == root_.level() && !root_.is_draft() && blake2b(node) != pair.key) {
      return fail(Errc::bad_syntax, "the URN's key or level does not fit its root block");
    }
    std::size_t end = 0;
    while (end < node.size() && Pair::at(node, end).reference != Digest{}) {
      end += kPairBytes;
    }
    if (end == 0 || node.find_first_not_of('\0', end) != Bytes::npos) {
      return fail(Errc::bad_syntax, fmt::format("block {} is not a valid internal node",
                                                to_base32(as_bytes(pair.reference))));
    }
    node.resize(end);
    return node;
  }

  // Under the pair whose bytes are given. Stops soon after `enough`.
  Result<std::uint64_t> count_leaves(ByteView pair, int level, std::uint64_t enough) {
    if (level == 0) {
      return 1;
    }
    const Bytes place = static_cast<char>(level) + Bytes(pair);
    if (const auto known = counts_.find(place); known != counts_.end()) {
      return known->second;
    }
    ASSAY_ASSIGN(const Bytes pairs, children(Pair::at(pair, 0), level));
    std::uint64_t total = 0;
    for (std::size_t offset = 0; offset < pairs.size() && total <= enough; offset += kPairBytes) {
      ASSAY_ASSIGN(const std::uint64_t count,
                   count_leaves(ByteView(pairs).substr(offset, kPairBytes), level - 1, enough));
      total = std::min(total + count, enough + 1);
    }
    if (level > 1) {  // The lowest nodes are too many to remember.
      counts_.emplace(place, total);
    }
    return total;
  }

  const Capability& root_;
  const BlockSource& source_;
  std::vector<Node> path_;
  std::map<Bytes, std::uint64_t> counts_;
};

void unseal(Leaves& leaves, std::size_t block_bytes) {
  std::vector<Digest> hashes(leaves.references.size());
  internal::hash_each(leaves.data, nullptr, hashes);
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    if (hashes[i] != leaves.references[i]) {
      leaves.corrupt = leaves.references[i];
      return;
    }
    internal::apply_cipher({&leaves.data[i * block_bytes], block_bytes}, leaves.keys[i], 0);
  }
}

Result<ByteView> content_of(const Leaves& leaves, std::size_t block_bytes) {
  if (leaves.corrupt) {
    return wrong_hash(*leaves.corrupt);
  }
  const ByteView data = leaves.data;
  if (!leaves.last) {
    return data;
  }
  const std::size_t mark = data.find_last_not_of('\0');
  if (mark == ByteView::npos || mark < data.size() - block_bytes || data[mark] != kPaddingMark) {
    return fail(Errc::bad_syntax, "the last block is not padded: the URN's key may be wrong");
  }
  return data.substr(0, mark);
}

}  // namespace

Result<void> check_block(const Digest& reference, ByteView block, std::size_t block_bytes) {
  ASSAY_TRY(check_size(reference, block, block_bytes));
  if (blake2b(block) != reference) {
    return wrong_hash(reference);
  }
  return {};
}

Result<Capability> eris_encode(ipfs::ByteReader& content, const ErisOptions& options,
                               const BlockSink& sink) {
  ASSAY_ASSIGN(const ByteView start, content.peek(kSmallContentBytes));
  const std::size_t block_bytes = options.block_bytes.value_or(
      start.size() < kSmallContentBytes ? kSmallBlockBytes : kLargeBlockBytes);
  if (block_bytes != kSmallBlockBytes && block_bytes != kLargeBlockBytes) {
    return fail(Errc::invalid, fmt::format("a block has 1024 or 32768 bytes, not {}", block_bytes));
  }
  TreeBuilder tree(block_bytes, sink);
  std::array<Leaves, internal::kBatchSlots> batches;
  const auto fill = [&](std::size_t slot) -> Result<bool> {
    ASSAY_ASSIGN(const ByteView piece, content.take(kBatchBytes));
    Bytes& data = batches[slot].data.assign(piece);
    if (piece.size() < kBatchBytes) {
      data += kPaddingMark;
      data.resize((piece.size() / block_bytes + 1) * block_bytes);
    }
    return piece.size() == kBatchBytes;
  };
  const auto work = [&](std::size_t slot) { seal(batches[slot], block_bytes, options.secret); };
  const auto drain = [&](std::size_t slot) -> Result<void> {
    const Leaves& leaves = batches[slot];
    for (std::size_t i = 0; i < leaves.references.size(); ++i) {
      ASSAY_TRY(sink(leaves.references[i], {&leaves.data[i * block_bytes], block_bytes}));
      ASSAY_TRY(tree.add({leaves.references[i], leaves.keys[i]}, 0));
    }
    return {};
  };
  ASSAY_TRY(internal::run_batches({std::cref(fill), std::cref(work), std::cref(drain)}));
  return tree.finish();
}

Result<void> eris_decode(const Capability& capability, const BlockSource& source,
                         const ipfs::ByteSink& sink, std::uint64_t max_bytes) {
  const std::size_t block_bytes = capability.block_bytes();
  TreeReader tree(capability, source);
  ASSAY_ASSIGN(const bool too_many, tree.exceeds(max_bytes / block_bytes + 1));
  if (too_many) {
    return too_long(max_bytes);
  }
  std::array<Leaves, internal::kBatchSlots> batches;
  std::uint64_t written_bytes = 0;
  const auto fill = [&](std::size_t slot) { return tree.fill(batches[slot]); };
  const auto work = [&](std::size_t slot) { unseal(batches[slot], block_bytes); };
  const auto drain = [&](std::size_t slot) -> Result<void> {
    ASSAY_ASSIGN(const ByteView piece, content_of(batches[slot], block_bytes));
    written_bytes += piece.size();
    return written_bytes > max_bytes ? too_long(max_bytes) : sink(piece);
  };
  return internal::run_batches({std::cref(fill), std::cref(work), std::cref(drain)});
}

}  // namespace assay::containers
