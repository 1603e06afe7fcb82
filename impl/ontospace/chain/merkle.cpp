#include "assay/ontospace/chain/merkle.hpp"

#include <algorithm>
#include <bit>

#include "assay/base/hash.hpp"

namespace assay::ontospace::chain {
namespace {

// Where the leaves from `begin` to `end`, at least two, split into subtrees.
std::uint64_t split(std::uint64_t begin, std::uint64_t end) {
  return begin + std::bit_floor(end - begin - 1);
}

// A verifier's place on its way to the root: the RFC's fn and sn.
struct Ascent {
  std::uint64_t index;
  std::uint64_t last;

  bool at_root() const { return last == 0; }

  void rise() {
    index >>= 1;
    last >>= 1;
  }

  // Moves to the next parent that has two children, and says whether the sibling is its left one.
  bool pass_sibling() {
    const bool on_left = index % 2 == 1 || index == last;
    while (on_left && index % 2 == 0 && index != 0) {
      rise();
    }
    rise();
    return on_left;
  }
};

}  // namespace

Hash leaf_hash(ByteView data) {
  Sha256 hash;
  hash.update(ByteView("\0", 1));
  hash.update(data);
  return hash.digest();
}

Hash node_hash(const Hash& left, const Hash& right) {
  std::array<std::uint8_t, 1 + 2 * sizeof(Hash)> input = {1};
  std::ranges::copy(right, std::ranges::copy(left, input.begin() + 1).out);
  return sha256(as_bytes(input));
}

void MerkleTree::append(ByteView leaf_data) {
  Hash hash = leaf_hash(leaf_data);
  for (std::vector<Hash>& level : levels_) {
    level.push_back(hash);
    if (level.size() % 2 == 1) {
      return;
    }
    hash = node_hash(level[level.size() - 2], hash);
  }
  levels_.push_back({hash});
}

// Splitting from the root only ever gives a complete subtree that starts at a multiple of its size.
Hash MerkleTree::subtree(std::uint64_t begin, std::uint64_t end) const {
  if (std::has_single_bit(end - begin)) {
    const int level = std::countr_zero(end - begin);
    return levels_[level][begin >> level];
  }
  const std::uint64_t middle = split(begin, end);
  return node_hash(subtree(begin, middle), subtree(middle, end));
}

Hash MerkleTree::root(std::uint64_t count) const {
  ASSAY_CHECK(count <= size());
  return count == 0 ? sha256("") : subtree(0, count);
}

std::vector<Hash> MerkleTree::inclusion_path(std::uint64_t index, std::uint64_t count) const {
  ASSAY_CHECK(index < count && count <= size());
  std::vector<Hash> path;
  std::uint64_t begin = 0;
  std::uint64_t end = count;
  while (end - begin > 1) {
    const std::uint64_t middle = split(begin, end);
    path.push_back(index < middle ? subtree(middle, end) : subtree(begin, middle));
    (index < middle ? end : begin) = middle;
  }
  std::ranges::reverse(path);
  return path;
}

std::vector<Hash> MerkleTree::consistency_path(std::uint64_t old_count, std::uint64_t count) const {
  ASSAY_CHECK(old_count > 0 && old_count <= count && count <= size());
  std::vector<Hash> path;
  std::uint64_t begin = 0;
  std::uint64_t end = count;
  while (end != old_count) {
    const std::uint64_t middle = split(begin, end);
    path.push_back(old_count <= middle ? subtree(middle, end) : subtree(begin, middle));
    (old_count <= middle ? end : begin) = middle;
  }
  // A subtree that starts at 0 is the old tree, whose root the verifier has.
  if (begin != 0) {
    path.push_back(subtree(begin, end));
  }
  std::ranges::reverse(path);
  return path;
}

bool verify_inclusion(const Hash& leaf, std::uint64_t index, std::span<const Hash> path,
                      const TreeHead& tree) {
  if (index >= tree.size) {
    return false;
  }
  Ascent ascent{index, tree.size - 1};
  Hash hash = leaf;
  for (const Hash& sibling : path) {
    if (ascent.at_root()) {
      return false;
    }
    hash = ascent.pass_sibling() ? node_hash(sibling, hash) : node_hash(hash, sibling);
  }
  return ascent.at_root() && hash == tree.root;
}

bool verify_consistency(const TreeHead& old_tree, std::span<const Hash> path,
                        const TreeHead& tree) {
  if (old_tree.size == 0 || old_tree.size > tree.size) {
    return false;
  }
  if (old_tree.size == tree.size) {
    return path.empty() && old_tree.root == tree.root;
  }
  if (path.empty()) {
    return false;
  }
  const bool starts_from_old_root = std::has_single_bit(old_tree.size);
  Hash old_hash = starts_from_old_root ? old_tree.root : path.front();
  Hash hash = old_hash;
  Ascent ascent{old_tree.size - 1, tree.size - 1};
  while (ascent.index % 2 == 1) {
    ascent.rise();
  }
  for (const Hash& sibling : path.subspan(starts_from_old_root ? 0 : 1)) {
    if (ascent.at_root()) {
      return false;
    }
    if (ascent.pass_sibling()) {
      old_hash = node_hash(sibling, old_hash);
      hash = node_hash(sibling, hash);
    } else {
      hash = node_hash(hash, sibling);
    }
  }
  return ascent.at_root() && old_hash == old_tree.root && hash == tree.root;
}

}  // namespace assay::ontospace::chain
