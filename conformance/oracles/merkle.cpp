#include "conformance/oracles/merkle.hpp"

#include <sodium/crypto_hash_sha256.h>

namespace assay::conformance::merkle {
namespace {

// The largest power of two below `size`, which is at least 2.
std::uint64_t left_size(std::uint64_t size) {
  std::uint64_t power = 1;
  while (power < size - power) {
    power *= 2;
  }
  return power;
}

Path followed_by(Path path, Leaves sibling) {
  path.push_back(tree_hash(sibling));
  return path;
}

Path subproof(std::uint64_t old_size, Leaves leaves, bool is_old_tree) {
  if (old_size == leaves.size()) {
    return is_old_tree ? Path() : Path{tree_hash(leaves)};
  }
  const std::uint64_t k = left_size(leaves.size());
  return old_size <= k
             ? followed_by(subproof(old_size, leaves.first(k), is_old_tree), leaves.subspan(k))
             : followed_by(subproof(old_size - k, leaves.subspan(k), false), leaves.first(k));
}

// `known` is the old root for as long as this subtree starts with the whole old tree.
std::optional<Roots> undo_subproof(const std::optional<Hex>& known, std::uint64_t old_size,
                                   std::uint64_t size, std::span<const Hex> path) {
  if (old_size == size && path.size() == (known ? 0 : 1)) {
    const Hex& hash = known ? *known : path.front();
    return Roots{hash, hash};
  }
  if (old_size == size || path.empty()) {
    return std::nullopt;
  }
  const std::uint64_t k = left_size(size);
  const Hex& sibling = path.back();
  const std::span rest = path.first(path.size() - 1);
  const std::optional<Roots> below =
      old_size <= k ? undo_subproof(known, old_size, k, rest)
                    : undo_subproof(std::nullopt, old_size - k, size - k, rest);
  if (!below) {
    return std::nullopt;
  }
  return old_size <= k
             ? Roots{below->old_root, node_hash(below->root, sibling)}
             : Roots{node_hash(sibling, below->old_root), node_hash(sibling, below->root)};
}

}  // namespace

Hex digest(ByteView bytes) {
  std::array<std::uint8_t, crypto_hash_sha256_BYTES> hash;
  crypto_hash_sha256(hash.data(), unsigned_data(bytes), bytes.size());
  return to_hex(as_bytes(hash));
}

Hex leaf_hash(ByteView leaf) {
  return digest('\0' + Bytes(leaf));
}

Hex node_hash(const Hex& left, const Hex& right) {
  return digest(from_hex("01" + left + right).value());
}

Hex tree_hash(Leaves leaves) {
  if (leaves.size() <= 1) {
    return leaves.empty() ? digest("") : leaf_hash(leaves.front());
  }
  const std::uint64_t k = left_size(leaves.size());
  return node_hash(tree_hash(leaves.first(k)), tree_hash(leaves.subspan(k)));
}

Path inclusion_path(std::uint64_t index, Leaves leaves) {
  if (leaves.size() == 1) {
    return {};
  }
  const std::uint64_t k = left_size(leaves.size());
  return index < k ? followed_by(inclusion_path(index, leaves.first(k)), leaves.subspan(k))
                   : followed_by(inclusion_path(index - k, leaves.subspan(k)), leaves.first(k));
}

Path consistency_path(std::uint64_t old_size, Leaves leaves) {
  return subproof(old_size, leaves, true);
}

std::optional<Hex> implied_root(const Hex& leaf, std::uint64_t index, std::uint64_t size,
                                std::span<const Hex> path) {
  if (index >= size || (size == 1) != path.empty()) {
    return std::nullopt;
  }
  if (size == 1) {
    return leaf;
  }
  const std::uint64_t k = left_size(size);
  const std::span rest = path.first(path.size() - 1);
  const std::optional<Hex> below = index < k ? implied_root(leaf, index, k, rest)
                                             : implied_root(leaf, index - k, size - k, rest);
  if (!below) {
    return std::nullopt;
  }
  return index < k ? node_hash(*below, path.back()) : node_hash(path.back(), *below);
}

std::optional<Roots> implied_roots(const Hex& old_root, std::uint64_t old_size, std::uint64_t size,
                                   std::span<const Hex> path) {
  if (old_size == 0 || old_size > size) {
    return std::nullopt;
  }
  return undo_subproof(old_root, old_size, size, path);
}

}  // namespace assay::conformance::merkle
