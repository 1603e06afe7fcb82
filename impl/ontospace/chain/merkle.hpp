#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "assay/ontospace/chain/types.hpp"

// The Merkle trees of RFC 9162 section 2.1, with SHA-256. Paths list hashes from the leaves up.
namespace assay::ontospace::chain {

Hash leaf_hash(ByteView data);
Hash node_hash(const Hash& left, const Hash& right);

// A tree that grows by appending. It keeps the root of every complete subtree, 64 bytes a leaf, so
// a root or a proof takes O(log n) hashes, for any size that the tree has had.
class MerkleTree {
 public:
  void append(ByteView leaf_data);
  std::uint64_t size() const { return levels_.front().size(); }

  Hash root() const { return root(size()); }
  // Of the first `count` leaves; `count` is at most size().
  Hash root(std::uint64_t count) const;
  // index < count <= size().
  std::vector<Hash> inclusion_path(std::uint64_t index, std::uint64_t count) const;
  // 0 < old_count <= count <= size().
  std::vector<Hash> consistency_path(std::uint64_t old_count, std::uint64_t count) const;

 private:
  Hash subtree(std::uint64_t begin, std::uint64_t end) const;

  // levels_[k][i] is the root over the 2^k leaves from i * 2^k.
  std::vector<std::vector<Hash>> levels_{1};
};

// What a verifier trusts about a tree.
struct TreeHead {
  std::uint64_t size = 0;
  Hash root{};
};

bool verify_inclusion(const Hash& leaf, std::uint64_t index, std::span<const Hash> path,
                      const TreeHead& tree);

// Whether `tree` starts with the leaves of `old_tree`. The RFC leaves two cases open: an empty old
// tree is refused, and equal sizes need equal roots and an empty path.
bool verify_consistency(const TreeHead& old_tree, std::span<const Hash> path, const TreeHead& tree);

}  // namespace assay::ontospace::chain
